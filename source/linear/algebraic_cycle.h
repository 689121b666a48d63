#pragma once

#include "linear/aggregation.h"
#include "linear/factorization.h"

namespace mlcontrol
{
  /**
   * A multigrid cycle on the AlgebraicLevels of a matrix A, for one of
   *
   *     A + S,        [ A + S     C    ]
   *                   [  -W    Aᵀ + S ]
   *
   * with diagonal S, C and W. The smoother solves for both unknowns at a node together.
   */
  class AlgebraicCycle
  {
  public:
    /// `lumped` is S, or S, C and W. It ends on the first level with at most so many rows.
    AlgebraicCycle(std::shared_ptr<const AlgebraicLevels> hierarchy,
                   std::vector<Vector> lumped,
                   double most_coarse_rows,
                   Orientation orientation);

    bool is_regular() const { return factorization != nullptr; }

    /// Replaces the loads by the approximate solutions, in the owned entries. Several cycles get
    /// closer.
    void solve(std::vector<Vector> &unknowns, unsigned int n_cycles) const;

  private:
    using Unknowns = std::vector<Vector>;

    Unknowns residual(unsigned int level, const Unknowns &x, const Unknowns &load) const;
    void relax(unsigned int level, Unknowns &x, const Unknowns &residual, double damping) const;
    Unknowns cycle(unsigned int level, const Unknowns &load) const;
    Unknowns repeat(unsigned int level, const Unknowns &load, unsigned int n_cycles) const;
    Unknowns solve_coarsest(const Unknowns &load) const;

    const std::shared_ptr<const AlgebraicLevels> hierarchy;
    const unsigned int coarsest;
    const Orientation orientation;

    /// By level. Only their positive parts are kept.
    std::vector<std::vector<Vector>> masses;
    std::unique_ptr<Factorization> factorization;
  };
} // namespace mlcontrol
