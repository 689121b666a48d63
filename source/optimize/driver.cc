#include "optimize/driver.h"

#include "base/text.h"
#include "optimize/branches.h"
#include "optimize/diagnosis.h"
#include "optimize/error_figures.h"
#include "optimize/penalty.h"
#include "optimize/refinement.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    bool has_exact_solution(const Problem &problem)
    {
      return !problem.exact_control.empty() || !problem.exact_state.empty() ||
             !problem.exact_adjoint.empty();
    }

    /// Empty if it acts.
    std::string find_idle_control(const DiscreteSystem &system)
    {
      if (const std::optional<std::string> name = system.idle_actuator())
        return *name + ": the shape is zero wherever the control acts.";
      return system.control_volume > 0 ?
               "" :
               system.problem.cells.control_region[0].name +
                 ": the control acts nowhere, since the region is zero on the whole mesh.";
    }

    /// In terms of the mesh size for uniform levels, and of the nodes for adaptive ones.
    void
    add_orders(LevelSummary &row, const LevelSummary &before, const RefinementSettings &refinement)
    {
      const double growth = refinement.adaptive ?
                              static_cast<double>(row.nodes) / static_cast<double>(before.nodes) :
                              1U << refinement.halvings_per_step;
      const auto order = [&](const std::optional<double> &coarse,
                             const std::optional<double> &fine) {
        return coarse > 0. && fine > 0. ?
                 std::optional(std::log(*coarse / *fine) / std::log(growth)) :
                 std::nullopt;
      };
      row.orders = {order(before.errors.control, row.errors.control),
                    order(before.errors.state, row.errors.state),
                    order(before.errors.adjoint, row.errors.adjoint)};
      row.estimate_order = order(before.estimate, row.estimate);
    }

    class Driver
    {
    public:
      Driver(const Problem &problem,
             const CoarseMesh &mesh,
             const SolverSettings &settings,
             const Communicator &ranks,
             Observer &observer)
        : problem(problem)
        , settings(settings)
        , observer(observer)
        , order(expected_order(problem, settings))
        , method(make_method(settings))
        , figures(problem, settings)
      {
        result.levels = Discretization::create(problem, mesh, settings.discretization,
                                               settings.refinement.adaptive, ranks);
      }

      Result run() &&
      {
        // The first level, reached by nested iteration from the coarse mesh.
        for (unsigned int i = 0; i <= settings.refinement.initial_halvings; ++i)
          {
            add_level([&] {
              result.levels->refine_everywhere();
              return std::optional(RefinementStep{1, change_per_error(order, 1)});
            });
            if (i == 0 && follows_kinks())
              find_first_kinks();
            solve_level(true);
          }

        first_index = result.levels->top();
        for (unsigned int step = 0;; ++step)
          {
            const bool goes_on =
              step < settings.refinement.n_steps && !is_hopeless() && !meets_target();
            if (!goes_on)
              check_diffusion();
            report_level(!goes_on);
            if (!goes_on)
              break;
            if (!add_level([&] {
                  return add_next_level(*result.levels, settings.refinement, order,
                                        result.estimate);
                }))
              {
                check_diffusion();
                result.summary.levels.back().discretization_error = figures.control_error();
                break;
              }
            solve_level(false);
          }
        if (row.converged)
          result.summary.objective_error = figures.objective_error();
        for (const std::string &warning : figures.warnings())
          result.summary.warnings.push_back(warning);
        release_spare_memory();
        result.levels->finest().ranks.refuse_if_any(idle_control);
        for (std::size_t phase = 0; phase < PhaseTimer::names.size(); ++phase)
          result.summary.phase_seconds.emplace_back(PhaseTimer::names[phase],
                                                    timer.seconds()[phase]);
        return std::move(result);
      }

    private:
      /// Calls `add`, which returns the step that it took, and carries the solution up.
      template <typename Add>
      bool add_level(const Add &add)
      {
        const PhaseTimer::Scope scope(timer, Phase::mesh);
        const Discretization &levels = *result.levels;
        const unsigned int before = inheritance ? levels.top() : 0;
        if (inheritance)
          observer.progress(levels.finest().n_nodes(), "refining");
        const std::optional<RefinementStep> step = add();
        if (step && inheritance)
          {
            last_step = *step;
            inheritance->change_per_error = step->change_per_error;
            inheritance->solution = {levels.prolongate(std::move(result.solution.state), before),
                                     levels.prolongate(std::move(result.solution.adjoint), before)};
          }
        return step.has_value();
      }

      bool follows_kinks() const
      {
        return settings.discretization.degree > 1 && problem.traits.has_kinks;
      }

      std::unique_ptr<LevelProblem> make_level(std::optional<Inheritance> inherited,
                                               const Kinks &kinks)
      {
        const std::size_t n_nodes = result.levels->finest().n_nodes();
        observer.progress(n_nodes, "evaluating the data");
        const PhaseTimer::Scope scope(timer, Phase::assembly);
        return std::make_unique<LevelProblem>(
          problem, *result.levels, settings, std::move(inherited), kinks, timer,
          [this, n_nodes](const std::string &activity) { observer.progress(n_nodes, activity); });
      }

      bool has_rough_laws() const { return find_kinked_law(problem) || has_movable_poles(problem); }

      /// Either rounding changes the solution by O(h²), like the elements.
      Kinks kinks() const
      {
        const auto n_nodes = static_cast<double>(result.levels->finest().n_nodes());
        const double h = std::pow(n_nodes, -1. / problem.slots.dim);
        return {follows_kinks() ? &adjoint_for_kinks : nullptr,
                {rounds_kinks ? 0.25 * h * state_range : 0, h * h * state_range},
                penalty ? penalty->weight : 0};
      }

      /// The coarse mesh has no level before it to tell where the kinks are, so it is solved twice.
      void find_first_kinks()
      {
        result.solution = {method->solve(*make_level(std::nullopt, {}), true).result.iterate};
      }

      /// Leaves the problem that was solved last in `level`.
      LevelOutcome solve_problem(std::unique_ptr<LevelProblem> &level,
                                 const bool is_first,
                                 const bool has_fallback)
      {
        if (!problem.state_bounds.empty() && !penalty)
          {
            const std::unique_ptr<LevelProblem> unbounded = make_level(std::nullopt, {});
            unbounded->cold_start(0);
            penalty.emplace(*unbounded);
          }
        const bool touches_bounds = penalty && penalty->violation.largest > 0;
        const auto solve = [&](const double weight, const Iterate *start) {
          Kinks with_weight = kinks();
          with_weight.penalty = weight;
          level.reset();
          level =
            make_level(has_fallback || penalty ? inheritance : std::move(inheritance), with_weight);
          level->has_fallback = has_fallback;
          level->touches_state_bounds = touches_bounds || start != nullptr;
          if (start != nullptr)
            level->start_from(*start);
          LevelOutcome outcome = method->solve(*level, is_first);
          if (penalty && outcome.result.response)
            outcome.violation = level->system.violation(outcome.result.response->state);
          return outcome;
        };
        return penalty ? penalty->solve_level(result.levels->finest(),
                                              inheritance && inheritance->is_usable, solve) :
                         solve(0, nullptr);
      }

      void solve_level(const bool is_first)
      {
        if (follows_kinks())
          adjoint_for_kinks = inheritance ? inheritance->solution.adjoint : result.solution.adjoint;
        const bool may_round = !rounds_kinks && has_rough_laws();
        if (inheritance && inheritance->is_usable && has_rough_laws())
          state_range = result.levels->finest().range(inheritance->solution.state);
        std::unique_ptr<LevelProblem> solved;
        LevelOutcome outcome = solve_problem(solved, is_first, may_round);
        LevelProblem &level = *solved;
        if (may_round && !outcome.result.converged() && outcome.advice.empty())
          {
            rounds_kinks = true;
            if (state_range == 0)
              state_range = std::abs(level.system.typical_desired_state());
            solved.reset();
            return solve_level(is_first);
          }
        if (level.solver.kind() == LinearSolver::aggregation)
          outcome.remedies.emplace_back("algebraic multigrid");
        if (rounds_kinks && find_kinked_law(problem))
          outcome.remedies.emplace_back("kinks rounded");
        if (should_compare_branches(level, outcome) && !outcome.is_infeasible)
          branch_warning = choose_branch(level, *make_level(std::nullopt, kinks()), outcome);

        Assessment &found = outcome.result;
        result.summary.message = found.converged() ? "" : explain_failure(level, outcome);
        figures.add_level(level, found, last_step.n_halvings);
        result.solution = {{std::move(found.response ? found.response->state : found.iterate.state),
                            std::move(found.iterate.adjoint)}};
        result.solution.actuator_values = level.system.actuator_values(result.solution.adjoint);
        result.solution.penalty = kinks().penalty;
        result.observed = level.system.at_sensors(result.solution.state);
        if (settings.refinement.adaptive && found.algebraic_error)
          {
            const PhaseTimer::Scope scope(timer, Phase::error_bound);
            result.estimate =
              result.levels->local_refinement()->estimate(level.system, result.solution);
          }
        else
          result.estimate.reset();
        summarize(level, outcome);

        idle_control = find_idle_control(level.system);
        const bool is_usable =
          found.algebraic_error && !outcome.is_infeasible &&
          (found.converged() || !outcome.diverged || outcome.n_corrections == settings.corrections);
        n_breakdowns = is_usable ? 0 : n_breakdowns + 1;
        inheritance = {{},
                       0,
                       found.converged() ? 0 : found.algebraic_error.value_or(0),
                       is_usable,
                       level.reduced.scales,
                       level.solver.experience()};
      }

      /// This costs a second solve, so only a level that may be the last gets it.
      void check_diffusion()
      {
        if (figures.doubt || !row.converged)
          return;
        figures.doubt = doubt_diffusion(*result.levels, row.objective, row.control_norm, [this] {
          // The distance between the two solutions is needed only roughly.
          Inheritance start = *inheritance;
          start.solution = result.solution;
          start.change_per_error = settings.tolerance / 0.3;
          const std::unique_ptr<LevelProblem> level = make_level(std::move(start), kinks());
          level->touches_state_bounds = row.state_violation > 0.;
          return method->solve(*level, result.levels->top() <= first_index).result;
        });
      }

      bool meets_target()
      {
        const double target = settings.refinement.target_estimate;
        if (!result.estimate || result.estimate->relative > target)
          return false;
        check_diffusion();
        return !figures.doubt || figures.doubt->relative <= target;
      }

      void summarize(const LevelProblem &level, const LevelOutcome &outcome)
      {
        const Assessment &found = outcome.result;
        row = {};
        row.nodes = level.space.n_nodes();
        row.objective = found.objective;
        row.control_norm = found.control_norm;
        row.converged = found.converged();
        row.algebraic_error = found.algebraic_error;

        row.corrections = outcome.n_corrections;
        row.coarse_dimension = outcome.space_dimension;
        row.newton_steps = outcome.n_newton_steps;
        row.linear_solves = level.solver.work().n_solves;
        row.linear_iterations = level.solver.work().n_iterations;
        row.coupled_iterations = outcome.coupled_work.n_iterations;
        row.remarks = join(outcome.remedies);
        if (penalty)
          row.state_violation = outcome.violation.largest;
        if (result.estimate)
          row.estimate = result.estimate->relative;
        if (has_exact_solution(problem))
          {
            const FieldNorms errors = level.system.exact_errors(result.solution);
            const auto if_known = [](const Terms &exact, const double error) {
              return exact.empty() ? std::nullopt : std::optional(error);
            };
            row.errors = {if_known(problem.exact_control, errors.control),
                          if_known(problem.exact_state, errors.state),
                          if_known(problem.exact_adjoint, errors.adjoint)};
          }

        Summary &summary = result.summary;
        summary.converged = row.converged;
        summary.objective = row.objective;

        summary.warnings.clear();
        for (const std::optional<std::string> &warning :
             {level.system.check_ellipticity(result.solution.state),
              level.system.check_poles(result.solution.state), branch_warning})
          if (warning)
            summary.warnings.push_back(*warning);

        // The coarse mesh has no level before it. Its error is the next one's plus their distance.
        if (summary.levels.size() == 1 && !summary.levels[0].discretization_error &&
            found.discretization_error)
          summary.levels[0].discretization_error =
            *found.discretization_error + found.control_change;
      }

      void report_level(const bool is_final)
      {
        row.discretization_error = figures.control_error(is_final);
        if (!result.summary.levels.empty())
          add_orders(row, result.summary.levels.back(), settings.refinement);
        row.seconds = stopwatch.seconds();
        stopwatch = {};
        result.summary.levels.push_back(row);
        observer.level_done(row);
      }

      /// A coarse mesh may have no solution where finer ones do, but not a fine one or several in a
      /// row.
      bool is_hopeless() const
      {
        return (n_breakdowns >= 2 && row.nodes > 1000) || (n_breakdowns == 1 && row.nodes > 20000);
      }

      const Problem &problem;
      const SolverSettings &settings;
      Observer &observer;
      const double order;
      PhaseTimer timer;
      Stopwatch stopwatch;

      std::unique_ptr<Method> method;

      ErrorFigures figures;
      Result result;
      LevelSummary row;
      unsigned int first_index = 0;
      RefinementStep last_step{};
      Vector adjoint_for_kinks;

      /// Of the level before. Kinks are rounded once a level has failed.
      double state_range = 0;
      bool rounds_kinks = false;

      std::optional<Inheritance> inheritance;
      /// Of the finest level that tried several starts.
      std::optional<std::string> branch_warning;
      std::optional<Penalty> penalty;
      std::string idle_control;
      unsigned int n_breakdowns = 0;
    };
  } // namespace

  Result solve_levels(const Problem &problem,
                      const CoarseMesh &mesh,
                      const SolverSettings &settings,
                      const Communicator &ranks,
                      Observer &observer)
  {
    return Driver(problem, mesh, settings, ranks, observer).run();
  }

  void check_levels(const Problem &problem,
                    const CoarseMesh &mesh,
                    const SolverSettings &settings,
                    const Communicator &ranks)
  {
    const std::unique_ptr<Discretization> levels = Discretization::create(
      problem, mesh, settings.discretization, settings.refinement.adaptive, ranks);
    constexpr std::size_t enough_nodes = 500'000;
    for (unsigned int i = 0; i <= settings.refinement.n_uniform_halvings() &&
                             (i == 0 || levels->finest().n_nodes() < enough_nodes);
         ++i)
      {
        levels->refine_everywhere();
        const Space &level = levels->finest();
        const DiscreteSystem system = levels->system({});
        if (i == 0 && !problem.initial_state.empty())
          initial_state(problem, *levels);
        if (has_exact_solution(problem))
          system.exact_errors({level.zero_vector(), level.zero_vector()});
        if (i == settings.refinement.n_uniform_halvings() || level.n_nodes() >= enough_nodes)
          ranks.refuse_if_any(find_idle_control(system));
      }
  }
} // namespace mlcontrol
