#pragma once

#include "optimize/time/equations_in_time.h"

namespace mlcontrol
{
  /// Against those fields of the exact solution that the problem has, over space and time.
  FieldFigures
  exact_errors(const EquationsInTime &equations, const Decision &decision, const Iterate &solution);
} // namespace mlcontrol
