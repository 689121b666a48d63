#pragma once

#include "optimize/safeguards/level_solver.h"

namespace mlcontrol
{
  /// A Control::gain that holds a controlled wall at its value to about six digits, and is no
  /// larger, for the sake of rounding. Nothing if the solution shows that the problem's own does.
  std::optional<double> better_gain(const SolvedLevel &solved);
} // namespace mlcontrol
