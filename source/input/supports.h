#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// On each piece of the mesh, something must fix the level of each component: a Dirichlet value,
  /// or a reaction or a flux that depends on the state. An elastic body must not be free to turn
  /// either. Throws InputError.
  void check_supports(const Problem &problem, const LawReader &reader);
} // namespace mlcontrol
