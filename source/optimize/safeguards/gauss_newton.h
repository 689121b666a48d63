#pragma once

#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  /**
   * A start for amplitudes that multiply the state, from which Newton's method converges: the
   * method of Gauss and Newton from the nominal ones. Each step minimises a quadratic model within
   * the bounds and the budget, and is halved until J falls. Nothing if no state is found at first.
   */
  std::optional<Iterate> fit_amplitudes(StationaryLevel &level);
} // namespace mlcontrol
