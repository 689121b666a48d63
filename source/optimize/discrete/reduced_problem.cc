#include "optimize/discrete/reduced_problem.h"

namespace mlcontrol
{
  bool ReducedProblem::respond(const Iterate &argument,
                               Iterate &guess,
                               const double accuracy,
                               const Reaction reaction,
                               const double state_scale)
  {
    if (&argument == &guess && system.problem.control.knows_state)
      return respond(Iterate(argument), guess, accuracy, reaction, state_scale);
    guess.moments = argument.moments;
    return find_state(guess.state, argument, accuracy, reaction, state_scale) &&
           find_adjoint(guess.adjoint, guess.state, argument, accuracy);
  }

  bool ReducedProblem::find_state(Vector &state,
                                  const Iterate &argument,
                                  const double accuracy,
                                  const Reaction reaction,
                                  const double state_scale)
  {
    const Problem::Traits &traits = system.problem.traits;
    const bool is_lagged = reaction == Reaction::lagged && traits.has_laws;
    if (!is_lagged && !traits.has_linear_equation)
      return solve_state(state, argument, accuracy, state_scale);
    return (is_lagged ? set_operator(nullptr, argument) : linearize(state, argument)) &&
           correct(state, system.state_residual(state, argument), accuracy, Orientation::plain);
  }

  bool ReducedProblem::find_adjoint(Vector &adjoint,
                                    const Vector &state,
                                    const Iterate &argument,
                                    const double accuracy)
  {
    return linearize(state, argument) &&
           correct(adjoint, system.adjoint_residual(state, adjoint, argument), accuracy,
                   Orientation::transposed);
  }

  bool ReducedProblem::correct(Vector &field,
                               Vector residual,
                               const double accuracy,
                               const Orientation orientation)
  {
    const std::optional<Vector> excess = solver.solve(std::move(residual), accuracy, orientation);
    if (excess)
      add(field, -1., *excess);
    return excess.has_value();
  }

  bool ReducedProblem::solve_state(Vector &state,
                                   const Iterate &argument,
                                   const double accuracy,
                                   const double state_scale)
  {
    // Shortened steps descend an exponential by about one unit each. A flow that takes many is too
    // far from its start.
    const unsigned int most_steps = system.problem.inertia.empty() ? 100 : 20;
    const Space &space = system.space;
    double largest_step = 0;
    for (unsigned int i = 0; i < most_steps; ++i)
      {
        std::optional<Vector> step =
          linearize(state, argument) ?
            solver.solve(system.state_residual(state, argument), accuracy) :
            std::nullopt;
        if (!step)
          return false;
        scale(*step, -1.);
        const double length = system.trusted_length(state, *step, argument);
        if (length == 0)
          return false;
        add(state, length, *step);

        // What is left after a step is of the order of its square.
        const double size = space.amplitude(*step);
        const double small = accuracy * std::max(largest_step, 0.01 * space.amplitude(state));
        if (length == 1 && size <= std::max(small, 1e-13 * state_scale))
          return true;
        largest_step = std::max(largest_step, length * size);
      }
    return false;
  }

  bool ReducedProblem::linearize(const Vector &state, const Iterate &argument)
  {
    // It changes K by less than any solve's accuracy.
    constexpr double negligible_change = 1e-5;
    const bool is_linear = system.problem.traits.has_linear_equation;
    if (const Control &control = system.problem.control; control.knows_state)
      {
        const std::uint64_t wanted = fingerprint(control, argument);
        is_linearized &= !system.space.ranks.any(std::exchange(linearized_for, wanted) != wanted);
      }
    if (is_linearized && (is_linear || system.space.ranks.max(max_distance(state, linearized_at)) <=
                                         negligible_change * system.space.amplitude(state)))
      return true;
    if (!is_linear)
      linearized_at = state;
    return set_operator(&state, argument);
  }

  bool ReducedProblem::set_operator(const Vector *state, const Iterate &argument)
  {
    // The old entries go before the new ones take their memory.
    state_operator.reset();
    state_operator =
      state != nullptr ? system.state_operator(*state, argument) : system.stiffness();
    const bool is_regular = solver.set_operator(*state_operator);
    is_linearized = is_regular && state != nullptr;
    return is_regular;
  }
} // namespace mlcontrol
