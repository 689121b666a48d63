#pragma once

#include "base/timer.h"
#include "discretization/seam/discretization.h"
#include "optimize/newton/semismooth_newton.h"
#include "optimize/policy/settings.h"

namespace mlcontrol
{
  /// What the Newton systems of one level have needed so far.
  struct CoupledWork
  {
    /// The kind of multigrid that serves the state equation.
    LinearSolver kind = LinearSolver::geometric_multigrid;

    /// What has taken over from it for a system, and what still may, the next one last.
    std::optional<LinearSolver> remedy;
    std::vector<LinearSolver> untried;
    unsigned int n_iterations = 0;

    /// How many solves needed a restart of GMRES, and how many were still far off at its limit.
    unsigned int n_slow = 0;
    unsigned int n_stalls = 0;
  };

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
    void expect_step(Vector adjoint_step) override { spread = std::move(adjoint_step); }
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
