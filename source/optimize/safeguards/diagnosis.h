#pragma once

#include "optimize/safeguards/level_solver.h"

namespace mlcontrol
{
  /// Why a level missed the tolerance, and what to change.
  std::string explain_failure(const SolvedLevel &solved);
} // namespace mlcontrol
