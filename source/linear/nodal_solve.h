#pragma once

#include <utility>

namespace mlcontrol
{
  /// Solves [1 c; -w 1] x = (first, second): how all smoothers treat the state and the adjoint of a
  /// node.
  template <typename Number>
  std::pair<Number, Number>
  solve_at_node(const Number c, const Number w, const Number first, const Number second)
  {
    const Number factor = 1 / (1 + c * w);
    return {factor * (first - c * second), factor * (second + w * first)};
  }
} // namespace mlcontrol
