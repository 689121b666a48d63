#pragma once

#include "optimize/coupled_solver.h"
#include "optimize/semismooth_newton.h"

namespace mlcontrol
{
  /// The optimality system on the whole finest level, for a given control law.
  class FullSystem : public OptimalitySystem
  {
  public:
    FullSystem(const Discretization &levels,
               const DiscreteSystem &system,
               const ControlLaw &law,
               CoupledWork &work);

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override;
    std::optional<Iterate> solve(const Iterate &residual, double accuracy) override;
    Iterate solve_roughly(const Iterate &residual) override;
    double trusted_length(const Iterate &x, const Vector &state_step) override;
    bool is_convex() const override { return system.problem.traits.is_convex; }
    double dot(const Vector &function, const Vector &load) const override;
    double max_norm(const Vector &function) const override;

  protected:
    /// K and W at x, and then C.
    void linearize_equations(const Iterate &x);
    bool linearize_control(const Vector &adjoint);

    const DiscreteSystem &system;
    const ControlLaw law;
    std::unique_ptr<Matrix> state_operator;
    std::unique_ptr<Matrix> curvature;

  private:
    const Discretization &levels;
    CoupledWork &work;

    std::unique_ptr<Matrix> control_slope;
    std::optional<CoupledSolver> solver;
  };

  /// The subproblem of SQP: both equations linearised at one point, and the control law kept exact.
  class QuadraticSubproblem : public FullSystem
  {
  public:
    QuadraticSubproblem(const Discretization &levels,
                        const DiscreteSystem &system,
                        const ControlLaw &law,
                        CoupledWork &work,
                        Iterate center);

    Iterate residual(const Iterate &x) override;
    bool linearize(const Iterate &x) override { return linearize_control(x.adjoint); }
    bool is_convex() const override { return true; }
    double trusted_length(const Iterate & /*x*/, const Vector & /*state_step*/) override
    {
      return 1;
    }

  private:
    const Iterate center;
    /// The residual at the centre, without the control.
    Iterate offset;
  };
} // namespace mlcontrol
