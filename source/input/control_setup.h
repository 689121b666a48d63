#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// Sets where the control acts, its bounds and its actuators, once the boundary has its
  /// conditions. Throws InputError.
  void set_control(Problem &problem, const LawReader &reader);

  /// The same for the bounds on the state.
  void set_state_bounds(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
