#pragma once

#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/sampled_block.h"

#include <deque>

namespace mlcontrol
{
  /**
   * For the error estimator: both equations at points, each in the form -div σ + r = 0. For the
   * state
   *
   *     r = R - f - U(p),   σ = F,
   *
   * and for the adjoint r and σ are the derivatives of p·R + ∇p·F - L by y and by ∇y. These are the
   * integrands of equations.h, with A among the laws and without the quadrature weights.
   */
  class StrongResiduals
  {
  public:
    StrongResiduals(const Problem &problem, const Space &space);

    /// Two loads' worth of slots, and then for each component its diffusion and its speed of
    /// transport.
    unsigned int n_integrands() const
    {
      return 2 * (problem.slots.size() + problem.slots.n_components);
    }

    /// A kernel for a pass with gradients over y and p. Its integrands have the problem's measure,
    /// but no quadrature weights.
    void operator()(Points &points);

  private:
    const Problem &problem;
    Measure measure;
    /// In the order of Problem::all_integrands().
    std::deque<PointLaws> whole_laws;

    /// The level has checked the data already, so these checks go unheard.
    ValueChecks checks;
    SampleStore store;
    BlockSampler sample;
  };
} // namespace mlcontrol
