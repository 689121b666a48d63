#include "optimize/penalty.h"

#include "base/text.h"
#include "optimize/conditioning.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    /// Newton's method takes this factor in a few steps, from a mesh of this resolution on.
    constexpr double step_factor = 30;
    constexpr double easy_resolution = 10;

    /// A violation that outlasts so many steps is there to stay.
    constexpr unsigned int most_raises = 8;

    /// The reach that the diffusion would give with Dirichlet values all round. Weaker conditions
    /// raise the true one, but do not widen a layer.
    double reach_of_diffusion(const LevelProblem &level)
    {
      const Space &space = level.space;
      const double row_sizes = space.dot(Conditioning(*level.system.stiffness(), space).load(),
                                         Vector(space.n_local(), 1.));
      return 0.17 * level.system.volume *
             std::pow(static_cast<double>(space.n_nodes()), 2. / space.dim()) / row_sizes;
    }
  } // namespace

  Penalty::Penalty(const LevelProblem &level)
  {
    const Scales &scales = level.reduced.scales;
    const Problem &problem = level.problem;
    const double reach = scales.reach > 0 ? scales.reach : 1;
    const double unit = std::max(level.system.control_volume / level.system.volume,
                                 std::numeric_limits<double>::min()) /
                        reach / reach;
    of_control = unit * problem.control_cost;
    of_state =
      unit * (scales.cost + (scales.state > 0 ? problem.sparsity_cost * reach / scales.state : 0));

    // Where the control does not act, no layer limits the penalty, and the state may touch at mere
    // points.
    const bool acts_everywhere = level.system.control_volume > 0.99 * level.system.volume;
    const double local_reach =
      acts_everywhere && problem.cells.has_control() && problem.actuators.empty() ?
        std::clamp(reach_of_diffusion(level), reach / 30, reach) :
        reach;
    of_layer = of_control * std::pow(reach / local_reach, 2) + (!problem.actuators.empty()   ? 200 :
                                                                !problem.cells.has_control() ? 1 :
                                                                acts_everywhere              ? 0 :
                                                                                               20) *
                                                                 of_state;
  }

  double Penalty::for_resolution(const double n) const
  {
    return n * n * (of_state + of_control + 5e-4 * n * n * of_layer);
  }

  /// Far more than the usual, since a stronger penalty than the mesh resolves makes Newton's
  /// systems hard.
  double Penalty::tolerable(const double state_size) const
  {
    return 0.5 * state_size / std::sqrt(resolution);
  }

  bool
  Penalty::is_too_weak(const Space &space, const Assessment &result, const double last_cost) const
  {
    // The penalty's own cost falls from level to level, unless the control cannot follow.
    const double cost = violation.cost;
    const double size = std::max(space.range(result.iterate.state), largest_violation);
    return violation.largest > tolerable(size) ||
           (last_cost > 0 && cost > 2 * last_cost && cost > 0.01 * std::abs(result.objective));
  }

  LevelOutcome Penalty::solve_level(const Space &space, const bool has_start, const Solve &solve)
  {
    const double last_cost = has_start ? violation.cost : 0;
    const double n = std::pow(static_cast<double>(space.n_nodes()), 1. / space.dim());
    const double target =
      std::max(for_resolution(n), has_start ? weight * std::pow(n / resolution, 2) : 0);
    resolution = n;

    weight = std::min(target, has_start ? step_factor * step_factor * weight :
                                          for_resolution(easy_resolution));
    LevelOutcome outcome = solve(weight, nullptr);
    const auto raise_to = [&](const double stronger) {
      LevelOutcome next = solve(stronger, &outcome.result.iterate);
      next.n_corrections += outcome.n_corrections;
      next.n_newton_steps += outcome.n_newton_steps;
      next.coupled_work.n_iterations += outcome.coupled_work.n_iterations;
      return next;
    };
    while (weight < target && !outcome.diverged)
      outcome = raise_to(weight = std::min(target, step_factor * weight));

    violation = outcome.violation;
    const bool needs_more =
      outcome.result.converged() && is_too_weak(space, outcome.result, last_cost);
    if (largest_violation == 0 && !needs_more)
      largest_violation = violation.largest;
    if (!needs_more)
      return outcome;

    const LevelOutcome first = outcome;
    const double allowed =
      std::min(violation.largest / 2, tolerable(std::max({space.range(outcome.result.iterate.state),
                                                          largest_violation, violation.largest})));
    double stronger = weight;
    for (unsigned int i = 0; i < most_raises && outcome.violation.largest > allowed; ++i)
      {
        LevelOutcome next = raise_to(stronger *= step_factor);
        if (next.diverged || !next.result.algebraic_error)
          break;
        outcome = std::move(next);
      }
    if (outcome.violation.largest <= allowed)
      {
        largest_violation = std::max(largest_violation, violation.largest);
        weight = stronger;
        violation = outcome.violation;
        return outcome;
      }

    const Violation least = outcome.violation;
    outcome = first;
    outcome.result.excess = std::numeric_limits<double>::infinity();
    outcome.diverged = true;
    outcome.is_infeasible = true;
    outcome.advice =
      "no admissible control keeps the state within its State bounds: at best it is about " +
      format_number(least.largest, 2) + " beyond them, near " +
      format_point(least.place, space.dim()) +
      ". Relax them or the bounds on the control, or let the control act in more places.";
    return outcome;
  }
} // namespace mlcontrol
