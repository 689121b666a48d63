#pragma once

#include "discretization/pointwise/sparse_loads.h"

namespace mlcontrol
{
  /// The loads that amplitudes have in the two equations: bₖ(y), and dₖ = bₖ′(y)ᵀp, which is null
  /// if it vanishes.
  struct AmplitudeLoads
  {
    std::shared_ptr<const SparseLoads> b;
    std::shared_ptr<const SparseLoads> d;
  };

  /**
   * The part [B; D] S [Dᵀ Bᵀ] of the Jacobian that couples distant nodes, with the S of Amplitudes.
   * The budget of a pointwise control counts as one amplitude with a relief and no slope.
   */
  class LowRankTerm
  {
  public:
    LowRankTerm(AmplitudeLoads loads, Amplitudes amplitudes)
      : loads(std::move(loads))
      , amplitudes(std::move(amplitudes))
    {
    }

    /// Dᵀy + Bᵀp
    Vector moments(const Vector &state, const Vector &adjoint) const;
    void add_product(const Vector &state, const Vector &adjoint, Iterate &sum) const;
    std::vector<OuterProduct> project(const Subspace &space) const;

  private:
    const AmplitudeLoads loads;
    const Amplitudes amplitudes;
  };
} // namespace mlcontrol
