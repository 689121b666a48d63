#pragma once

#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  /// The optimality system on the whole finest level. GMRES solves its Newton systems, with
  /// multigrid for both unknowns at once. See Level::whole_problem() for the centre.
  class WholeSystem : public OptimalitySystem
  {
  public:
    WholeSystem(const Discretization &levels,
                const DiscreteSystem &system,
                const ControlLaw &law,
                const Iterate *center,
                const CostModel &costs,
                CoupledWork &work,
                PhaseTimer &timer);

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override;
    void expect_step(Vector &&adjoint_step) override { spread = std::move(adjoint_step); }
    std::optional<Iterate> solve(const Iterate &residual, double accuracy) override;
    Iterate solve_roughly(const Iterate &residual) override { return cycle(residual); }
    double trusted_length(const Iterate &x, const Vector &state_step) override;
    double dot(const Vector &a, const Vector &b) const override { return system.space.dot(a, b); }
    double max_norm(const Vector &a) const override { return system.space.amplitude(a); }

  private:
    bool precondition();

    const PhaseTimer::Scope scope;
    const Discretization &levels;
    const DiscreteSystem &system;
    const ControlLaw law;
    const std::optional<Vector> center_state;
    const CostModel &costs;
    CoupledWork &work;
    Jacobian jacobian;
    Jacobian::Cycle cycle;
    std::optional<Vector> spread;
  };
} // namespace mlcontrol
