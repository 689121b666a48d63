#include "optimize/safeguards/level_solver.h"

#include "optimize/methods/projected_gradient.h"
#include "optimize/safeguards/branches.h"
#include "optimize/safeguards/gauss_newton.h"
#include "optimize/time/time_level.h"

namespace mlcontrol
{
  Approximation LevelSolver::approximation(const double weight) const
  {
    // No rounding changes the solution by more than O(h²), like the elements.
    const double h =
      std::pow(static_cast<double>(run.levels.finest().n_nodes()), -1. / run.problem.slots.dim);
    return {for_kinks ? &*for_kinks : nullptr,
            {rounds_kinks ? 0.25 * h * state_range : 0, h * h * state_range,
             std::max(std::pow(h, 4), 1e-8) * state_rise},
            weight,
            budget_multiplier};
  }

  std::unique_ptr<DiscreteLevel> LevelSolver::make_level(const Inheritance &inheritance,
                                                         const Approximation &approximation) const
  {
    run.progress("evaluating the data");
    const PhaseTimer::Scope scope(run.timer, Phase::assembly);
    if (run.problem.time)
      return std::make_unique<TimeLevel>(run, inheritance, approximation);
    return std::make_unique<StationaryLevel>(run, inheritance, approximation);
  }

  Task LevelSolver::task_for(const DiscreteLevel &level,
                             const bool has_start,
                             const bool touches_bounds) const
  {
    const SolverSettings &settings = run.settings;
    Situation situation{level.ladder,
                        level.costs(),
                        settings.refinement.coarse_halvings,
                        is_first,
                        has_start,
                        touches_bounds,
                        static_cast<double>(level.space.n_nodes()) <= settings.most_direct_nodes,
                        has_rough_laws && !rounds_kinks};
    situation.layer_root = layer_root(run.problem.control);
    situation.degree = settings.discretization.degree;
    return {run.problem, settings, run.progress, situation, record};
  }

  void LevelSolver::solve_with_penalty(const Inheritance &inheritance, SolvedLevel &solved)
  {
    if (!run.problem.state_bounds.empty() && !ignores_state_bounds && !penalty)
      penalty.emplace(*make_level(nothing, {}));
    const bool touched_bounds = penalty && penalty->violation.largest.value > 0;
    Work work;
    const auto solve = [&](const double weight, const Iterate *start) {
      if (solved.level)
        solved.earlier_coupled_iterations += solved.level->coupled_work.n_iterations;
      solved.level.reset();
      solved.level = make_level(inheritance, approximation(weight));
      DiscreteLevel &level = *solved.level;
      if (start != nullptr)
        level.start_from(*start);
      const Task task = task_for(level, inheritance.is_usable || start != nullptr,
                                 touched_bounds || start != nullptr);
      Penalty::Attempt attempt{run.problem.control.has_free_moments() ?
                                 solve_or_fit(level, task) :
                                 mlcontrol::solve(level, task)};
      if (const Assessment &found = attempt.outcome.result; penalty && found.response)
        attempt.violation = level.violation(found.best_state());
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

  std::optional<Iterate> LevelSolver::respond_to(const Inheritance &inheritance) const
  {
    const std::unique_ptr<DiscreteLevel> level = make_level(inheritance, approximation(0));
    if (!level->system.is_stabilized)
      return std::nullopt;
    Iterate x = *level->start(Level::Start::level_before);
    return level->respond(x, x, 0.01, Reaction::linearized) ? std::optional(std::move(x)) :
                                                              std::nullopt;
  }

  void LevelSolver::expect_solution(const Inheritance &inheritance)
  {
    const Problem &problem = run.problem;
    const auto range = [&] { return run.levels.finest().range(inheritance.solution.state); };
    if (inheritance.is_usable)
      {
        state_range = has_rough_laws ? range() : 0;
        state_rise = state_rise > 0 && range() > 0 ? range() : state_rise;
      }
    else if (diffusion_knows_gradient(problem))
      state_rise = std::abs(make_level(nothing, {})->typical_desired_state());

    // In time one state serves all stages, and the order is too low for the control's kinks to
    // matter.
    if (problem.time)
      {
        if (problem.traits.stabilization_knows_state)
          run.levels.stabilize_at(mean_state(run, inheritance));
        return;
      }

    const bool follows_kinks =
      run.settings.discretization.degree > 1 && problem.control.has_kinks();
    const auto expect = [&](const Iterate &x) {
      run.levels.stabilize_at(x.state);
      if (follows_kinks)
        for_kinks = {
          {problem.control.knows_state ? x.state : Vector(), x.adjoint}, {}, budget_multiplier};
    };
    for_kinks.reset();
    if (inheritance.is_usable)
      {
        expect(inheritance.solution);

        // Above degree 1 the stabilisation needs the state's second derivatives, and those of the
        // level before would cost a share of the order.
        if (was_stabilized && run.settings.discretization.degree > 1)
          if (const std::optional<Iterate> response = respond_to(inheritance))
            run.levels.stabilize_at(response->state);
        return;
      }

    if (problem.traits.stabilization_knows_state)
      {
        // Its mean, since a guess jumps to the Dirichlet values, and that is no flux to go by.
        const Space &space = run.levels.finest();
        const Vector ones(space.n_local(), 1.);
        const Iterate guess =
          *make_level(nothing, approximation(0))->start(Level::Start::near_target);
        run.levels.stabilize_at(scaled(ones, space.dot(guess.state, ones) / space.dot(ones, ones)));
      }

    // A level without one before it stands in for that itself, and is solved twice.
    if (follows_kinks || problem.traits.stabilization_knows_state)
      {
        std::unique_ptr<DiscreteLevel> level = make_level(nothing, approximation(0));
        const Outcome first = mlcontrol::solve(*level, task_for(*level, false, false));
        budget_multiplier = first.result.values.budget_multiplier;
        level.reset();
        if (is_usable(first.status))
          expect(first.result.iterate);
      }
  }

  SolvedLevel LevelSolver::solve(const Inheritance &inheritance, const bool first)
  {
    const Problem &problem = run.problem;
    is_first = first;
    expect_solution(inheritance);

    SolvedLevel solved;
    solve_with_penalty(inheritance, solved);
    if (has_rough_laws && !rounds_kinks && may_blame_kinks(solved.outcome.status))
      {
        rounds_kinks = true;
        if (state_range == 0)
          state_range = std::abs(solved.level->typical_desired_state());
        solved = {};
        solve_with_penalty(inheritance, solved);
      }

    DiscreteLevel &level = *solved.level;
    Outcome &outcome = solved.outcome;
    record = outcome.record;
    was_stabilized = level.system.is_stabilized;
    for (const auto &[kind, remark] : {std::pair(LinearSolver::aggregation, "algebraic multigrid"),
                                       {LinearSolver::robust_multigrid, "robust multigrid"},
                                       {LinearSolver::direct, "factorised"}})
      if (kind != run.settings.linear_solver &&
          (kind == level.solver.kind() || kind == level.coupled_work.remedy))
        outcome.remedies.emplace_back(remark);
    if (rounds_kinks && find_kinked_law(problem))
      outcome.remedies.emplace_back("kinks rounded");

    // In time each control has one state.
    auto *stationary = dynamic_cast<StationaryLevel *>(&level);
    const bool compares = stationary != nullptr && should_compare_branches(*stationary, outcome);
    if (compares || minimum.is_due(level, outcome))
      {
        const std::unique_ptr<DiscreteLevel> scratch =
          make_level(nothing, approximation(penalty ? penalty->weight : 0));
        const Task task = task_for(level, true, false);
        if (compares)
          branch_warning =
            choose_branch(*stationary, dynamic_cast<StationaryLevel &>(*scratch), task, outcome);
        if (minimum.is_due(level, outcome))
          minimum.enforce(level, *scratch, task, outcome);
      }
    budget_multiplier = outcome.result.values.budget_multiplier;
    for (const std::optional<std::string> &warning : {branch_warning, minimum.warning})
      if (warning)
        solved.warnings.push_back(*warning);
    return solved;
  }

  Vector LevelSolver::uncontrolled_state(const Inheritance &inheritance,
                                         const Iterate &solution) const
  {
    run.progress("the flow without the control");
    const std::unique_ptr<DiscreteLevel> level = make_level(inheritance, approximation(0));
    Iterate x = solution;
    if (level->respond(without_control(solution), x, 1e-3, Reaction::linearized))
      return std::move(x.state);
    std::optional<Iterate> from_rest = level->start(Level::Start::no_control);
    return from_rest ? std::move(from_rest->state) : Vector();
  }

  Assessment LevelSolver::solve_again(const Inheritance &inheritance) const
  {
    const std::unique_ptr<DiscreteLevel> level =
      make_level(inheritance, approximation(penalty ? penalty->weight : 0));
    return mlcontrol::solve(*level,
                            task_for(*level, true, penalty && penalty->violation.largest.value > 0))
      .result;
  }
} // namespace mlcontrol
