#pragma once

#include <cmath>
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

  /// A unit for the adjoint in which the two couplings are alike, given the sizes of K, C and W.
  inline double adjoint_unit(const double k, const double c, const double w)
  {
    return c > 0 && w > 0 ? std::sqrt(w) / std::sqrt(c) :
           c > 0          ? 1e-3 * k / c :
           w > 0          ? 1e3 * w / k :
                            1;
  }
} // namespace mlcontrol
