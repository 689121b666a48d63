#pragma once

#include "optimize/policy/effort.h"
#include "optimize/stationary/elliptic_solver.h"

namespace mlcontrol
{
  /// The map from a control to its state and its adjoint, on the finest level.
  class ReducedProblem
  {
  public:
    ReducedProblem(const DiscreteSystem &system, EllipticSolver &solver)
      : system(system)
      , solver(solver)
    {
    }

    /// See Level::respond(). Rounding errors are relative to the scale.
    bool respond(const Vector &argument,
                 Iterate &guess,
                 double accuracy,
                 Reaction reaction,
                 double state_scale);

    /// Gives the solver K at a state. False if that is singular.
    bool linearize(const Vector &state);

    /// Corrects a state or an adjoint, given its residual, with the last K.
    bool correct(Vector &field, Vector residual, double accuracy, Orientation orientation);

  private:
    bool solve_state(Vector &state, const Vector &argument, double accuracy, double state_scale);
    bool set_operator(const Vector *state);

    const DiscreteSystem &system;
    EllipticSolver &solver;

    /// What the solver has: K, and for a nonlinear equation its y.
    std::unique_ptr<Matrix> state_operator;
    Vector linearized_at;
    bool is_linearized = false;
  };
} // namespace mlcontrol
