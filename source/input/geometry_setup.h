#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// Applies Mesh/Boundary shape and Mesh/Coordinates to the reader's mesh and the problem. Throws
  /// InputError.
  void set_geometry(CoarseMesh &mesh, Problem &problem, const LawReader &reader);
} // namespace mlcontrol
