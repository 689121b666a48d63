#pragma once

#include "base/timer.h"
#include "discretization/discretization.h"
#include "optimize/elliptic_solver.h"
#include <array>

namespace mlcontrol
{
  /// A problem's own units, as maximum norms.
  struct Scales
  {
    /// The sizes that rounding errors are relative to: those of the fields if nothing cancelled.
    double state = 0;
    double adjoint = 0;

    /// That of the adjoint as the control law sees it: see DiscreteSystem::argument_size().
    double argument = 0;
    /// The state and the argument that the control 1 causes. The latter is the control cost below
    /// which the problem gets hard.
    double reach = 0;
    double cost = 0;
  };

  /// The map from a control to its state and its adjoint, on the finest level.
  class ReducedProblem
  {
  public:
    enum class Reaction
    {
      /// Newton's method for the state equation.
      linearized,
      /// One solve with the reaction of the guess, as in Algorithm 4.1. Needs a Dirichlet boundary.
      lagged
    };

    ReducedProblem(const DiscreteSystem &system, EllipticSolver &solver, PhaseTimer &timer);

    /**
     * The state and the adjoint of the control law(argument). Their errors are about `accuracy`
     * times those of the guess. Nothing if the state equation could not be solved.
     */
    std::optional<Iterate> respond(const Vector &argument,
                                   const ControlLaw &law,
                                   Iterate guess,
                                   double accuracy,
                                   Reaction reaction = Reaction::linearized);

    /// Corrects an adjoint, given its residual, with the operator of the last response.
    bool correct_adjoint(Vector &adjoint, Vector residual, double accuracy);

    /// Measures the scales near an iterate, unless that was done for one of about its size, or the
    /// state equation is singular there.
    void measure_scales(const Iterate &x);

    Scales scales;

  private:
    bool solve_state(Vector &state, const Vector &argument, const ControlLaw &law, double accuracy);
    bool correct(Vector &field, Vector residual, double accuracy, Orientation orientation);
    bool linearize(const Vector &state);

    const DiscreteSystem &system;
    const Space &space;
    EllipticSolver &solver;
    PhaseTimer &timer;

    /// What the solver has: K = A + φ′(y), and for a nonlinear equation its y.
    std::unique_ptr<Matrix> state_operator;
    Vector linearized_at;
    bool is_linearized = false;

    /// The sizes of the state and the adjoint that the scales belong to.
    std::optional<std::array<double, 2>> measured_at;
  };
} // namespace mlcontrol
