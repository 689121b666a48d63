#pragma once

#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  /// Whether it has components whose units may differ.
  bool needs_units(const Problem &problem);

  /**
   * Units for with_units(), in which each component of a level's state and adjoint is of the
   * size 1. They follow every change of the user's units, so that the solvers see none. Nothing if
   * the problem needs none, or if it has been given some and those are still about right.
   */
  std::optional<ComponentUnits>
  better_units(DiscreteLevel &level, const Iterate &solution, bool has_units);
} // namespace mlcontrol
