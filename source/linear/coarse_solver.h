#pragma once

#include "fem/hierarchy.h"
#include "linear/factorization.h"

namespace mlcontrol
{
  /// Exact solves on one of the first levels of a hierarchy.
  class CoarseSolver
  {
  public:
    /// Of A + S, for a diagonal S given as a load on the finest level.
    CoarseSolver(const Hierarchy &hierarchy, unsigned int index, const Vector &shift);

    /// Of the Galerkin projection of [K C; -W K] from the finest level.
    CoarseSolver(const Hierarchy &hierarchy,
                 unsigned int index,
                 const MatrixSource &k,
                 const MatrixSource &c,
                 const MatrixSource &w);

    const unsigned int index;

    bool is_regular() const { return factorization != nullptr; }

    /// Replaces a load of each component by the solution.
    void solve(std::vector<Vector> &components) const;

  private:
    const CoarseSpace &space;
    std::unique_ptr<Factorization> factorization;
  };
} // namespace mlcontrol
