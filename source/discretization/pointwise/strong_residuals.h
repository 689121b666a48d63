#pragma once

#include "discretization/pointwise/integrator.h"

namespace mlcontrol
{
  /**
   * For the error estimator: the residuals of the two equations at points, without the diffusion,
   *
   *     f + U(p) - φ(y)     and     L′(y) - φ′(y) p.
   */
  class StrongResiduals
  {
  public:
    explicit StrongResiduals(const Problem &problem);

    /// A kernel: from the values y and p to two integrands, without the quadrature weights.
    void operator()(Points &points);

  private:
    const ControlLaw law;
    /// In the order of Problem::all_integrands().
    std::vector<Evaluator> evaluators;
  };
} // namespace mlcontrol
