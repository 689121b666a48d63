#include "optimize/safeguards/branches.h"

#include "base/text.h"
#include "optimize/methods/direct_method.h"
#include "optimize/safeguards/descent.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Two solutions are on different branches if their states and objectives differ by these
    /// shares, which is more than the solver's errors on a coarse mesh explain.
    constexpr double distinct_states = 0.1;
    constexpr double distinct_objectives = 1e-3;

    bool are_distinct(const Space &space, const Vector &a, const Vector &b)
    {
      return space.amplitude(difference(a, b)) >
             distinct_states * std::max(space.amplitude(a), space.amplitude(b));
    }

    bool are_distinct(const Space &space, const Assessment &a, const Assessment &b)
    {
      return std::abs(a.values.objective - b.values.objective) >
               distinct_objectives *
                 std::max(std::abs(a.values.objective), std::abs(b.values.objective)) &&
             are_distinct(space, a.iterate.state, b.iterate.state);
    }

    /// The most promising one comes first, and a larger level tries no other.
    std::vector<Iterate> guesses(const StationaryLevel &level)
    {
      const Problem &problem = level.problem;
      if (!problem.initial_state.empty())
        return {level.guess(initial_state(problem, level.run.levels))};

      std::vector<Iterate> distinct;
      const auto offer = [&](Iterate guess) {
        if (std::all_of(distinct.begin(), distinct.end(), [&](const Iterate &other) {
              return are_distinct(level.space, guess.state, other.state);
            }))
          distinct.push_back(std::move(guess));
      };
      if (!are_zero(problem.cells.desired_state))
        offer(level.guess(problem.cells.desired_state));
      // A flow has started from rest already, and an even velocity does not pass its walls.
      if (problem.slots.n_pressures == 0)
        for (const double value : {level.typical_desired_state(), 0.})
          offer(level.constant_guess(value));
      if (!is_small_level(level) && distinct.size() > 1)
        distinct.resize(1);
      return distinct;
    }

    /// A dear control stays near the state of U(0), and a cheap one may hold the guess itself.
    std::vector<Assessment> stationary_points(StationaryLevel &level)
    {
      std::vector<Assessment> points;
      for (Iterate &guess : guesses(level))
        {
          std::optional<Iterate> settled = level.settle(guess);
          std::optional<Assessment> found =
            settled ? stationary_point(level, std::move(*settled)) : std::nullopt;
          if (!found)
            found = stationary_point(level, std::move(guess));
          if (found)
            points.push_back(std::move(*found));
        }
      return points;
    }
  } // namespace

  bool is_monotone(const StationaryLevel &level, const Vector &state)
  {
    // Whether a law falls as its own component of the state, or of the gradient, grows.
    const auto falls_at = [&level](const Vector &y) {
      const std::vector<Survey> descents = level.system.survey(y, [](const Integrands &part) {
        std::vector<Expression> slopes;
        for (const Term &law : part.laws)
          slopes.push_back(-law.expression.derivative(slopes.size()));
        return slopes;
      });
      return std::any_of(descents.begin(), descents.end(),
                         [](const Survey &descent) { return descent.largest.value > 0; });
    };
    const double typical = level.typical_desired_state();
    return level.problem.slots.n_components == 1 && !level.control_needs_state() &&
           !falls_at(state) && !falls_at(level.constant_guess(typical).state) &&
           !falls_at(level.constant_guess(100 * typical).state);
  }

  bool should_compare_branches(const StationaryLevel &level, const Outcome &outcome)
  {
    const Status status = outcome.status;
    const bool has_failed = !is_usable(status) && status != Status::infeasible;
    if (level.problem.traits.is_quadratic || (status != Status::converged && !has_failed))
      return false;
    // The starts differ only in their states, and amplitudes that multiply those are not damped.
    if (level.problem.control.has_free_moments() &&
        is_monotone(level, outcome.result.iterate.state))
      return false;
    return is_small_level(level) ||
           (level.ladder.n_refinements() == 0 && level.problem.initial_state.empty() &&
            (has_failed || !is_monotone(level, outcome.result.iterate.state)));
  }

  std::optional<std::string> choose_branch(StationaryLevel &level,
                                           StationaryLevel &scratch,
                                           const Task &task,
                                           Outcome &outcome)
  {
    task.progress("other starts");
    std::vector<Assessment> points = stationary_points(scratch);
    if (points.empty())
      return std::nullopt;
    const bool is_broken = !is_usable(outcome.status);
    const bool is_chosen = !level.problem.initial_state.empty();
    if (!is_broken && !is_chosen)
      points.push_back(outcome.result);
    std::sort(points.begin(), points.end(), [](const Assessment &a, const Assessment &b) {
      return a.values.objective < b.values.objective;
    });

    const Assessment &best = points.front();
    if (is_broken || are_distinct(level.space, best, outcome.result))
      {
        level.measure_scales(best.iterate);
        outcome.result = {};
        outcome.remedies.emplace_back("from another start");
        outcome = solve_directly(level, task, best.iterate, std::move(outcome));
      }

    const auto next = std::find_if(points.begin(), points.end(), [&](const Assessment &other) {
      return are_distinct(level.space, best, other) &&
             scratch.least_curvature(other.iterate).value >= 0;
    });
    if (next == points.end())
      return std::nullopt;
    return "The problem has several stationary points: on the level with " +
           std::to_string(level.space.n_nodes()) +
           " nodes, different starts gave J = " + format_number(best.values.objective, 4) +
           " and J = " + format_number(next->values.objective, 4) +
           ". The run follows the lower one, which need not be the global minimum. "
           "Solver/Initial state chooses a start.";
  }
} // namespace mlcontrol
