#pragma once

#include "base/array.h"

#include <functional>

namespace mlcontrol
{
  /// Where a multigrid cycle ends: a factorisation on a small level, or an algebraic cycle on a
  /// large coarse mesh.
  struct CoarseSolver
  {
    bool is_regular() const { return solve != nullptr; }

    unsigned int index;

    /// Replaces a load of each unknown by the solution.
    std::function<void(std::vector<Vector> &unknowns)> solve;
  };
} // namespace mlcontrol
