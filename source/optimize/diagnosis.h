#pragma once

#include "optimize/method.h"

namespace mlcontrol
{
  /// Why a level missed the tolerance, and what to change.
  std::string explain_failure(LevelProblem &level, const LevelOutcome &outcome);
} // namespace mlcontrol
