#pragma once

#include "discretization/coarse_space.h"
#include "linear/factorization.h"

namespace mlcontrol
{
  /// Exact solves on one of the first levels, for one unknown or for the state and the adjoint.
  struct CoarseSolver
  {
    bool is_regular() const { return factorization != nullptr; }

    /// Replaces a load of each unknown by the solution.
    void solve(std::vector<Vector> &unknowns) const;

    unsigned int index;
    const CoarseSpace &space;
    std::unique_ptr<Factorization> factorization;
  };
} // namespace mlcontrol
