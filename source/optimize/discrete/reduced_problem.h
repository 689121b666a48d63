#pragma once

#include "optimize/discrete/elliptic_solver.h"
#include "optimize/policy/effort.h"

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
    bool respond(const Iterate &argument,
                 Iterate &guess,
                 double accuracy,
                 Reaction reaction,
                 double state_scale);

    /// Its two halves.
    bool find_state(Vector &state,
                    const Iterate &argument,
                    double accuracy,
                    Reaction reaction,
                    double state_scale);
    bool
    find_adjoint(Vector &adjoint, const Vector &state, const Iterate &argument, double accuracy);

    /// For a system whose K has changed with the clock.
    void forget_operator() { is_linearized = false; }

    /// Gives the solver K at a state, for a control. False if that is singular.
    bool linearize(const Vector &state, const Iterate &argument);

    /// Corrects a state or an adjoint, given its residual, with the last K.
    bool correct(Vector &field, Vector residual, double accuracy, Orientation orientation);

  private:
    bool solve_state(Vector &state, const Iterate &argument, double accuracy, double state_scale);
    bool set_operator(const Vector *state, const Iterate &argument);

    const DiscreteSystem &system;
    EllipticSolver &solver;

    /// What the solver has: K, and for a nonlinear equation its y and the fingerprint of its
    /// control.
    std::unique_ptr<Matrix> state_operator;
    Vector linearized_at;
    std::uint64_t linearized_for = 0;
    bool is_linearized = false;
  };
} // namespace mlcontrol
