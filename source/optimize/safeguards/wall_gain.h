#pragma once

#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  /**
   * The problem with a Control::gain that holds a controlled wall at its value to about six digits,
   * and is no larger, for the sake of rounding. In an enclosed flow the same goes for the wall's
   * net flow. Nothing if the solution shows that the problem holds both as it is.
   */
  std::optional<Problem> with_better_walls(const DiscreteLevel &level, const Iterate &solution);
} // namespace mlcontrol
