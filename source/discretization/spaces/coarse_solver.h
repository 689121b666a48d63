#pragma once

#include "base/array.h"

#include <functional>

namespace mlcontrol
{
  /// Blocks hold all components of several nodes, and are for systems.
  enum class Smoothing
  {
    by_nodes,
    by_blocks
  };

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
