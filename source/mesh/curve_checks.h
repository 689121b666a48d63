#pragma once

#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /// Warns of a boundary or an interface whose flat faces look like the pieces of a curve.
  void warn_of_straightened_curves(CoarseMesh &mesh);
} // namespace mlcontrol
