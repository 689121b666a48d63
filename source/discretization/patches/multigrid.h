#pragma once

#include "discretization/patches/stage.h"
#include "discretization/spaces/coarse_solver.h"

namespace mlcontrol::patches
{
  /**
   * One V-cycle in single precision, for one of
   *
   *     A + S   (one component),        [ A + S    C   ]   (two components),
   *                                     [  -W    A + S ]
   *
   * where S, C and W are lumped mass matrices, restricted to each level. The smoother is a
   * Chebyshev iteration on a Stage's bounding diagonal. With two components it solves for both at a
   * node together, which is what makes it robust for a small control cost.
   */
  template <unsigned int n_components>
  class MultigridCycle
  {
  public:
    /// `lumped` is nothing, S, or S, C and W: loads on the finest level, of which only the positive
    /// part counts.
    MultigridCycle(const Hierarchy &hierarchy, CoarseSolver coarse, std::vector<Vector> lumped);
    MultigridCycle(const MultigridCycle &) = delete;
    MultigridCycle &operator=(const MultigridCycle &) = delete;
    ~MultigridCycle();

    void vmult(const std::array<Vector *, n_components> &functions,
               const std::array<const Vector *, n_components> &loads) const;

  private:
    class LevelOperator;

    /// From the load to the solution of the level with this index.
    void cycle(unsigned int index) const;
    void solve_coarsest() const;
    LevelOperator &at(const unsigned int index) const
    {
      return *operators[hierarchy.size() - 1 - index];
    }

    const Hierarchy &hierarchy;
    const CoarseSolver coarse;

    /// Of the components. The matrices are in the stages' own unit.
    const std::array<double, 2> units;
    std::vector<std::unique_ptr<LevelOperator>> operators;
  };
} // namespace mlcontrol::patches
