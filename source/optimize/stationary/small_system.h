#pragma once

#include "base/timer.h"
#include "discretization/seam/discretization.h"
#include "optimize/methods/level.h"

namespace mlcontrol
{
  /// The optimality system for y ∈ y₀ + W and p ∈ p₀ + W, tested with W = V_H + span{functions}.
  /// The integrals are those of the fine mesh.
  class SmallSystem : public SmallProblem
  {
  public:
    SmallSystem(const Discretization &levels,
                const DiscreteSystem &system,
                unsigned int coarse,
                const std::vector<const Vector *> &functions,
                PhaseTimer &timer);

    unsigned int dimension() const override { return space->dimension(); }
    Iterate with_offsets(Iterate x, const Iterate &other) const override;
    Iterate start_at(Iterate new_origin) override;
    Iterate functions(const Iterate &x) override;

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override;
    std::optional<Iterate> solve(const Iterate &residual, double accuracy) override;
    Iterate solve_roughly(const Iterate &residual) override;
    double trusted_length(const Iterate &x, const Vector &state_step) override;
    double dot(const Vector &function, const Vector &load) const override;
    double max_norm(const Vector &a) const override { return system.space.max_norm(a); }

  private:
    /// The fine functions, valid until the next call.
    const Iterate &expand(const Iterate &x);

    const PhaseTimer::Scope scope;
    const DiscreteSystem &system;
    const std::unique_ptr<const Subspace> space;
    Jacobian jacobian;
    std::unique_ptr<Factorization> factorization;
    Iterate origin;

    /// The fine functions of the latest coefficients.
    Iterate fine;
    Iterate coefficients;
  };
} // namespace mlcontrol
