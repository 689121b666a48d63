#pragma once

#include "problem/expression.h"

namespace mlcontrol
{
  /**
   * values[i] = operation(arguments[0][i], ...) for n points, with vector mathematics.
   * A NaN passes through comparisons, min and max too, so that it cannot vanish unnoticed.
   */
  void apply_operation(Operation operation,
                       const double *const *arguments,
                       std::size_t n,
                       double *values);
} // namespace mlcontrol
