#include "optimize/branches.h"

#include "base/text.h"
#include "optimize/direct_method.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Beyond this size, a coarse mesh tries one further start and a finer level none.
    constexpr std::size_t most_dofs_for_all_starts = 300;

    /// Two solutions are on different branches if their states and objectives differ by these
    /// shares.
    constexpr double distinct_states = 0.1;
    constexpr double distinct_objectives = 1e-3;

    bool has_broken_down(const LevelOutcome &outcome)
    {
      return !outcome.result.converged() && (outcome.diverged || !outcome.result.algebraic_error);
    }

    bool are_distinct(const Space &space, const Vector &a, const Vector &b)
    {
      return space.max_norm(difference(a, b)) >
             distinct_states * std::max(space.max_norm(a), space.max_norm(b));
    }

    bool are_distinct(const Space &space, const Assessment &a, const Assessment &b)
    {
      return std::abs(a.objective - b.objective) >
               distinct_objectives * std::max(std::abs(a.objective), std::abs(b.objective)) &&
             are_distinct(space, a.iterate.state, b.iterate.state);
    }

    /// The most promising one comes first.
    std::vector<Iterate> guesses(const LevelProblem &level)
    {
      const Problem &problem = level.problem;
      if (!problem.initial_state.empty())
        return {level.guess(initial_state(problem, level.levels))};

      std::vector<Iterate> distinct;
      const auto offer = [&](Iterate guess) {
        if (std::all_of(distinct.begin(), distinct.end(), [&](const Iterate &other) {
              return are_distinct(level.space, guess.state, other.state);
            }))
          distinct.push_back(std::move(guess));
      };
      if (!are_zero(problem.cells.desired_state))
        offer(level.guess(level.levels.nodal_values(problem.cells.desired_state).values));
      offer(level.constant_guess(level.system.typical_desired_state()));
      offer(level.constant_guess(0));
      if (level.space.n_dofs() > most_dofs_for_all_starts)
        distinct.resize(1);
      return distinct;
    }

    /// A point at which the equation is not elliptic does not count.
    std::optional<Assessment> stationary_point(LevelProblem &level, std::optional<Iterate> x)
    {
      if (!x)
        return std::nullopt;
      CoupledWork work;

      // After a long way, Newton's last step may be negligible and the point still far off.
      for (unsigned int round = 0; round < 2; ++round)
        {
          level.reduced.measure_scales(*x);
          if (!DirectMethod::semismooth_newton(level, level.problem.control_law(), *x,
                                               DirectMethod::final_reduction, work)
                 .converged ||
              level.system.check_ellipticity(x->state))
            break;
          Assessment found = level.assess(*x);
          if (found.converged() ||
              (found.algebraic_error && found.algebraic_error <= 0.01 * found.control_norm))
            return found;
        }
      return std::nullopt;
    }

    /// A dear control stays near the state of U(0), and a cheap one may hold the guess itself.
    std::vector<Assessment> stationary_points(LevelProblem &level)
    {
      const PhaseTimer::Scope scope(level.timer, Phase::direct_solves);
      std::vector<Assessment> points;
      for (Iterate &guess : guesses(level))
        {
          std::optional<Assessment> found = stationary_point(level, level.settle(guess));
          if (!found)
            found = stationary_point(level, std::move(guess));
          if (found)
            points.push_back(std::move(*found));
        }
      return points;
    }

    void move_to(LevelProblem &level, const Assessment &point, LevelOutcome &outcome)
    {
      level.reduced.measure_scales(point.iterate);
      outcome.result = {};
      outcome.remedies.emplace_back("from another start");
      DirectMethod(DirectMethod::semismooth_newton).improve(level, point.iterate, outcome);
    }
  } // namespace

  bool should_compare_branches(const LevelProblem &level, const LevelOutcome &outcome)
  {
    const bool is_coarse_mesh = level.levels.top() == level.levels.coarse_mesh_index();
    return !level.problem.traits.is_convex &&
           (outcome.result.converged() || has_broken_down(outcome)) &&
           (level.space.n_dofs() <= most_dofs_for_all_starts ||
            (is_coarse_mesh && level.problem.initial_state.empty()));
  }

  std::optional<std::string>
  choose_branch(LevelProblem &level, LevelProblem &scratch, LevelOutcome &outcome)
  {
    level.progress("other starts");
    std::vector<Assessment> points = stationary_points(scratch);
    if (points.empty())
      return std::nullopt;
    const bool is_broken = has_broken_down(outcome);
    const bool is_chosen = !level.problem.initial_state.empty();
    if (!is_broken && !is_chosen)
      points.push_back(outcome.result);
    std::sort(points.begin(), points.end(),
              [](const Assessment &a, const Assessment &b) { return a.objective < b.objective; });

    const Assessment &best = points.front();
    if (is_broken || are_distinct(level.space, best, outcome.result))
      move_to(level, best, outcome);

    const auto next = std::find_if(points.begin(), points.end(), [&](const Assessment &other) {
      return are_distinct(level.space, best, other);
    });
    if (next == points.end())
      return std::nullopt;
    return "The problem has several stationary points: on the level with " +
           std::to_string(level.space.n_nodes()) +
           " nodes, different starts gave J = " + format_number(best.objective, 4) +
           " and J = " + format_number(next->objective, 4) +
           ". The run follows the lower one, which need not be the global minimum. "
           "Solver/Initial state chooses a start.";
  }
} // namespace mlcontrol
