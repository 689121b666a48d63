#include "optimize/safeguards/minimum.h"

#include "optimize/methods/direct_method.h"
#include "optimize/methods/projected_gradient.h"
#include "optimize/safeguards/descent.h"

namespace mlcontrol
{
  namespace
  {
    /// How far a search may move the state.
    double reach_of_search(const DiscreteLevel &level, const Assessment &from)
    {
      return std::max(level.space.amplitude(from.iterate.state),
                      std::abs(level.typical_desired_state()));
    }

    /// The lower of no control and that of the level before, unless the user chose the start.
    std::optional<Assessment> lowest_start(DiscreteLevel &level, DiscreteLevel &scratch)
    {
      std::optional<Assessment> lowest;
      if (const std::optional<Iterate> before = level.start(Level::Start::level_before))
        lowest = assess_control(scratch, *before, *before);
      const std::optional<Iterate> cold = lowest && !level.problem.initial_state.empty() ?
                                            std::nullopt :
                                            scratch.start(Level::Start::no_control);
      if (std::optional<Assessment> idle =
            cold ? assess_control(scratch, without_control(*cold), *cold) : std::nullopt;
          idle && (!lowest || is_lower(*idle, *lowest)))
        lowest = std::move(idle);
      return lowest && level.warnings(lowest->iterate.state).empty() ? lowest : std::nullopt;
    }

    /// Where the equation is singular, a small control does nothing even if a large one does well.
    std::optional<Assessment> beyond_dead_zone(DiscreteLevel &scratch, const Assessment &result)
    {
      const double size = reach_of_search(scratch, result);
      if (!diffusion_knows_gradient(scratch.problem) ||
          scratch.space.range(result.iterate.state) > 0.01 * size)
        return std::nullopt;
      Assessment lowest = lowest_on_ray(
        scratch, result,
        {Vector(result.iterate.state.size()), result.response->adjoint, result.response->moments},
        size);
      return is_lower(lowest, result) ? std::optional(std::move(lowest)) : std::nullopt;
    }

    /// Of a descent, if the outcome is a failure or can be told at once to be no minimum.
    std::optional<Assessment>
    better_start(DiscreteLevel &level, DiscreteLevel &scratch, const Outcome &outcome)
    {
      // A quadratic J is as high at a stationary point as its curvature says.
      const bool has_failed = outcome.status != Status::converged;
      if (!has_failed && level.problem.traits.is_quadratic)
        return std::nullopt;
      std::optional<Assessment> start = lowest_start(level, scratch);
      if (has_failed || (start && is_lower(*start, outcome.result)))
        return start;
      return beyond_dead_zone(scratch, outcome.result);
    }

    /// Everywhere else the state is smoother than the control, and J curves upwards along all fine
    /// ripples. Here a saddle's way down leads to ever finer ones.
    bool feels_ripples(const Problem &problem)
    {
      return problem.control.is_pointwise_in(Control::Place::dirichlet_values) &&
             problem.traits.laws_know_gradient;
    }

    /// A bound that the control just touches may close either side, or both.
    std::optional<Assessment>
    off_saddle(DiscreteLevel &scratch, const Assessment &saddle, const Iterate &direction)
    {
      const double size = reach_of_search(scratch, saddle);
      Assessment lowest = saddle;
      for (const double sign : {1., -1.})
        if (Assessment end =
              lowest_on_ray(scratch, saddle, scaled(direction, sign * size / 4), size);
            is_lower(end, lowest))
          lowest = std::move(end);
      return is_lower(lowest, saddle) ? std::optional(std::move(lowest)) : std::nullopt;
    }
  } // namespace

  bool MinimumCheck::is_due(const DiscreteLevel &level, const Outcome &outcome) const
  {
    if (level.problem.traits.is_convex)
      return false;

    // A descent that leads nowhere takes hundreds of solves.
    constexpr std::size_t most_dofs_to_rescue = 5000;
    if (outcome.status != Status::converged)
      return outcome.status == Status::newton_diverged &&
             (is_small_level(level) ||
              (level.ladder.n_refinements() == 0 && level.space.n_dofs() <= most_dofs_to_rescue));

    // The curvature is settled if it is ample, or three times what it still changes by.
    const Functionals &values = outcome.result.values;
    const bool is_settled =
      curvature &&
      (*curvature > 0.5 ||
       (curvature_before && std::abs(*curvature) > 3 * std::abs(*curvature - *curvature_before)));
    return !is_settled || is_small_level(level) || !outcome.result.discretization_error ||
           values.change.control > 0.2 * values.control_norm;
  }

  std::optional<Assessment> MinimumCheck::leave_if_saddle(DiscreteLevel &scratch,
                                                          const Assessment &point)
  {
    const Curvature least = scratch.least_curvature(point.iterate);
    curvature = least.value;
    if (least.value >= 0)
      return std::nullopt;
    if (!feels_ripples(scratch.problem))
      return off_saddle(scratch, point, least.direction);
    warning = "Control/Boundary: the result is a saddle and no minimum. With a law that knows the "
              "gradient, ripples in a wall's value lower J, and the problem may have no minimum at "
              "all. Give Control/Actuators, or control a flux.";
    return std::nullopt;
  }

  void MinimumCheck::enforce(DiscreteLevel &level,
                             DiscreteLevel &scratch,
                             const Task &task,
                             Outcome &outcome)
  {
    task.progress("looking for a lower point");
    curvature_before = std::exchange(curvature, std::nullopt);
    warning.reset();

    // Each round ends lower than the last, and few problems have more saddles in a row.
    constexpr unsigned int most_rounds = 5;
    level.complete(outcome.result);
    std::optional<Assessment> lower = better_start(level, scratch, outcome);
    for (unsigned int round = 0; lower || outcome.status == Status::converged; ++round)
      {
        if (!lower)
          lower = leave_if_saddle(scratch, outcome.result);
        if (!lower)
          return;
        if (round == most_rounds || !descend(scratch, task, *lower))
          break;
        if (round == 0)
          outcome.remedies.emplace_back("went downhill");
        level.measure_scales(lower->iterate);
        outcome.result = {};
        outcome = solve_directly(level, task, std::exchange(lower, std::nullopt)->iterate,
                                 std::move(outcome));
        level.complete(outcome.result);
      }
    if (outcome.status == Status::converged)
      outcome.status = Status::no_minimum;
  }
} // namespace mlcontrol
