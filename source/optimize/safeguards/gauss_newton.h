#pragma once

#include "optimize/discrete/discrete_level.h"
#include "optimize/methods/method.h"

namespace mlcontrol
{
  /**
   * For amplitudes that multiply the state. Newton's method needs a good start there, and a control
   * cost that rounding does not lose. So on a level without the first, or where the method fails,
   * they are fitted after Gauss and Newton: each step minimises a quadratic model of J, and is
   * halved until J falls. That takes a solve for each amplitude.
   */
  Outcome solve_or_fit(DiscreteLevel &level, const Task &task);
} // namespace mlcontrol
