#include "optimize/safeguards/level_solver.h"

#include "optimize/safeguards/branches.h"

namespace mlcontrol
{
  Approximation LevelSolver::approximation(const double weight) const
  {
    // Either rounding changes the solution by O(h²), like the elements.
    const double h =
      std::pow(static_cast<double>(run.levels.finest().n_nodes()), -1. / run.problem.slots.dim);
    return {adjoint_for_kinks.empty() ? nullptr : &adjoint_for_kinks,
            {rounds_kinks ? 0.25 * h * state_range : 0, h * h * state_range},
            weight};
  }

  std::unique_ptr<StationaryLevel> LevelSolver::make_level(const Inheritance &inheritance,
                                                           const Approximation &approximation) const
  {
    run.progress("evaluating the data");
    const PhaseTimer::Scope scope(run.timer, Phase::assembly);
    return std::make_unique<StationaryLevel>(run, inheritance, approximation);
  }

  Task LevelSolver::task_for(const StationaryLevel &level,
                             const bool has_start,
                             const bool touches_bounds) const
  {
    const SolverSettings &settings = run.settings;
    Situation situation{level.ladder,
                        settings.discretization.costs,
                        settings.refinement.coarse_halvings,
                        is_first,
                        has_start,
                        touches_bounds,
                        static_cast<double>(level.space.n_nodes()) <= settings.most_direct_nodes,
                        has_rough_laws && !rounds_kinks};
    situation.layer_root = layer_root(run.problem.control);
    return {run.problem, settings, run.progress, situation, record};
  }

  void LevelSolver::solve_with_penalty(const Inheritance &inheritance, SolvedLevel &solved)
  {
    if (!run.problem.state_bounds.empty() && !penalty)
      penalty.emplace(*make_level(nothing, {}));
    const bool touched_bounds = penalty && penalty->violation.largest.value > 0;
    Work work;
    const auto solve = [&](const double weight, const Iterate *start) {
      if (solved.level)
        solved.earlier_coupled_iterations += solved.level->coupled_work.n_iterations;
      solved.level.reset();
      solved.level = make_level(inheritance, approximation(weight));
      StationaryLevel &level = *solved.level;
      if (start != nullptr)
        level.start_from(*start);
      Penalty::Attempt attempt{
        mlcontrol::solve(level, task_for(level, inheritance.is_usable || start != nullptr,
                                         touched_bounds || start != nullptr))};
      if (const std::optional<Iterate> &response = attempt.outcome.result.response;
          penalty && response)
        attempt.violation = level.system.violation(response->state);
      work.n_corrections += attempt.outcome.work.n_corrections;
      work.n_newton_steps += attempt.outcome.work.n_newton_steps;
      return attempt;
    };
    solved.outcome = penalty ?
                       penalty->solve_level(run.levels.finest(), inheritance.is_usable, solve) :
                       solve(0, nullptr).outcome;
    solved.outcome.work = work;
    solved.penalty = penalty ? &*penalty : nullptr;
  }

  SolvedLevel LevelSolver::solve(const Inheritance &inheritance, const bool first)
  {
    const Problem &problem = run.problem;
    is_first = first;

    // The coarse mesh has no level before it to tell where the control's kinks are, so it is solved
    // twice.
    if (run.settings.discretization.degree > 1 && problem.control.has_kinks())
      {
        adjoint_for_kinks = inheritance.solution.adjoint;
        if (run.levels.ladder().n_refinements() == 0)
          {
            const std::unique_ptr<StationaryLevel> level = make_level(nothing, {});
            adjoint_for_kinks =
              mlcontrol::solve(*level, task_for(*level, false, false)).result.iterate.adjoint;
          }
      }
    if (inheritance.is_usable && has_rough_laws)
      state_range = run.levels.finest().range(inheritance.solution.state);

    SolvedLevel solved;
    solve_with_penalty(inheritance, solved);
    if (has_rough_laws && !rounds_kinks && blames_problem(solved.outcome.status))
      {
        rounds_kinks = true;
        if (state_range == 0)
          state_range = std::abs(solved.level->typical_desired_state());
        solved = {};
        solve_with_penalty(inheritance, solved);
      }

    StationaryLevel &level = *solved.level;
    Outcome &outcome = solved.outcome;
    record = outcome.record;
    if (level.solver.kind() == LinearSolver::aggregation)
      outcome.remedies.emplace_back("algebraic multigrid");
    if (rounds_kinks && find_kinked_law(problem))
      outcome.remedies.emplace_back("kinks rounded");
    if (should_compare_branches(level, outcome.status))
      branch_warning =
        choose_branch(level, *make_level(nothing, approximation(penalty ? penalty->weight : 0)),
                      task_for(level, true, false), outcome);
    solved.branch_warning = branch_warning;
    return solved;
  }

  Assessment LevelSolver::solve_again(const Inheritance &inheritance) const
  {
    const std::unique_ptr<StationaryLevel> level =
      make_level(inheritance, approximation(penalty ? penalty->weight : 0));
    return mlcontrol::solve(*level,
                            task_for(*level, true, penalty && penalty->violation.largest.value > 0))
      .result;
  }
} // namespace mlcontrol
