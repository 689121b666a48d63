#include "optimize/reduced_problem.h"
#include <utility>

namespace mlcontrol
{
  ReducedProblem::ReducedProblem(const DiscreteSystem &system,
                                 EllipticSolver &solver,
                                 PhaseTimer &timer)
    : system(system)
    , space(system.space)
    , solver(solver)
    , timer(timer)
  {
  }

  std::optional<Iterate> ReducedProblem::respond(const Vector &argument,
                                                 const ControlLaw &law,
                                                 Iterate guess,
                                                 const double accuracy,
                                                 const Reaction reaction)
  {
    const PhaseTimer::Scope scope(timer, Phase::elliptic_solves);
    if (reaction == Reaction::lagged && system.problem.traits.has_laws)
      {
        is_linearized = false;
        replace(state_operator, system.stiffness());
        if (!solver.set_operator(*state_operator) ||
            !correct(guess.state, system.state_residual(guess.state, argument, law), accuracy,
                     Orientation::plain))
          return std::nullopt;
      }
    else if (!solve_state(guess.state, argument, law, accuracy))
      return std::nullopt;

    if (!linearize(guess.state) ||
        !correct(guess.adjoint, system.adjoint_residual(guess.state, guess.adjoint), accuracy,
                 Orientation::transposed))
      return std::nullopt;
    return guess;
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

  bool ReducedProblem::correct_adjoint(Vector &adjoint, Vector residual, const double accuracy)
  {
    return correct(adjoint, std::move(residual), accuracy, Orientation::transposed);
  }

  bool ReducedProblem::solve_state(Vector &state,
                                   const Vector &argument,
                                   const ControlLaw &law,
                                   const double accuracy)
  {
    if (system.problem.traits.has_linear_equation)
      return linearize(state) && correct(state, system.state_residual(state, argument, law),
                                         accuracy, Orientation::plain);

    constexpr unsigned int most_steps = 100;
    double largest_step = 0;
    for (unsigned int i = 0; i < most_steps; ++i)
      {
        std::optional<Vector> step =
          linearize(state) ? solver.solve(system.state_residual(state, argument, law), accuracy) :
                             std::nullopt;
        if (!step)
          return false;
        scale(*step, -1.);
        const double length = system.trusted_length(state, *step);
        if (length == 0)
          return false;
        add(state, length, *step);

        // What is left after a step is of the order of its square.
        const double size = space.max_norm(*step);
        const double small = accuracy * std::max(largest_step, 0.01 * space.max_norm(state));
        if (length == 1 && size <= std::max(small, 1e-13 * scales.state))
          return true;
        largest_step = std::max(largest_step, length * size);
      }
    return false;
  }

  bool ReducedProblem::linearize(const Vector &state)
  {
    const Problem &problem = system.problem;
    constexpr double negligible_change = 1e-5;
    if (is_linearized &&
        (problem.traits.has_linear_equation || space.max_norm(difference(state, linearized_at)) <=
                                                 negligible_change * space.max_norm(state)))
      return true;

    if (!problem.traits.has_linear_equation)
      linearized_at = state;
    replace(state_operator, system.state_operator(state));
    is_linearized = solver.set_operator(*state_operator);
    return is_linearized;
  }

  void ReducedProblem::measure_scales(const Iterate &x)
  {
    const PhaseTimer::Scope scope(timer, Phase::error_bound);
    const std::array<double, 2> sizes = {space.max_norm(x.state), space.max_norm(x.adjoint)};
    const auto is_like = [&](const unsigned int i) {
      return std::abs(sizes[i] - (*measured_at)[i]) <= 0.3 * (*measured_at)[i];
    };
    if ((measured_at && is_like(0) && is_like(1)) || !linearize(x.state))
      return;
    const bool was_measured = std::exchange(measured_at, sizes).has_value();

    const auto response_to = [&](Vector load, const Orientation orientation) {
      return solver.solve(std::move(load), 0.1, orientation).value_or(space.zero_vector());
    };
    const auto state_of = [&](Vector load) {
      return space.max_norm(response_to(std::move(load), Orientation::plain));
    };
    const auto argument_of = [&](Vector load) {
      return system.argument_size(response_to(std::move(load), Orientation::transposed));
    };
    scales.state = sizes[0] + state_of(system.term_sizes(x, 0).state);
    const Vector adjoint =
      response_to(system.term_sizes(x, scales.state).adjoint, Orientation::transposed);
    scales.adjoint = sizes[1] + space.max_norm(adjoint);
    scales.argument = system.argument_size(x.adjoint) + system.argument_size(adjoint);

    // The response to a control depends on the iterate only through the equation and the cost.
    if (was_measured && system.problem.traits.is_linear_quadratic)
      return;
    const Vector reach = response_to(system.unit_control_load(), Orientation::plain);
    const std::unique_ptr<Matrix> curvature = system.curvature(x);
    scales.reach = space.max_norm(reach);
    scales.cost = scales.reach * argument_of(curvature->row_sums());

    // A cost of the gradient does not see a constant state.
    if (system.problem.traits.laws_know_gradient)
      {
        Vector load = space.zero_vector();
        curvature->store();
        curvature->vmult(load, reach);
        scales.cost = std::max(scales.cost, argument_of(std::move(load)));
      }
  }
} // namespace mlcontrol
