#include "optimize/driver.h"

#include "optimize/figures/report.h"
#include "optimize/refinement.h"
#include "optimize/safeguards/component_units.h"
#include "optimize/safeguards/wall_gain.h"
#include "optimize/time/stages.h"
#include "problem/units.h"

namespace mlcontrol
{
  namespace
  {
    /// A run between two levels.
    class Driver
    {
    public:
      Driver(const Problem &problem,
             const SolverSettings &settings,
             Result &result,
             Observer &observer)
        : result(result)
        , observer(observer)
        , run{problem, settings, *result.levels, timer,
              [&](const std::string &activity) {
                observer.progress(result.levels->finest().n_nodes(), activity);
              }}
        , solver(run)
        , report(run)
      {
      }

      /// Returns the problem in another form, if its gain or its components' units have proved
      /// unfit.
      std::optional<Problem> solve_coarse_mesh(const bool is_first_try)
      {
        // A penalty can be weighed only once the components have their units.
        solver.ignores_state_bounds = is_first_try && needs_units(run.problem);
        const SolvedLevel solved = solve(*refine(1), true);
        const std::optional<Problem> tighter = solved.outcome.result.response ?
                                                 with_better_walls(*solved.level, result.solution) :
                                                 std::nullopt;
        const std::optional<ComponentUnits> units =
          better_units(*solved.level, result.solution, !is_first_try);
        return units ? with_units(tighter.value_or(run.problem), *units) : tighter;
      }

      /// Algorithms 3.2 and 4.2, from there on. They differ only in their corrections.
      void solve_all()
      {
        // Step 1: solve the control problem in V_1. The meshes below it provide the start.
        const RefinementSettings &refinement = run.settings.refinement;
        for (unsigned int i = 0; i < refinement.initial_halvings; ++i)
          solve(*refine(1), true);

        // Step 2: for k = 1, …, n - 1, correct the solution in V_k to one in V_k+1.
        for (unsigned int k = 1; k <= refinement.n_steps && goes_on(); ++k)
          {
            observer.level_done(report.end_level(false));
            const std::optional<RefinementStep> step =
              refine(refinement.adaptive ? 0 : refinement.halvings_per_step);
            if (!step)
              return finish(false);
            solve(*step, false);
          }
        finish(true);
      }

    private:
      /// Halves all cells so often, or for 0 those that the estimate marks.
      std::optional<RefinementStep> refine(const unsigned int n_halvings)
      {
        const PhaseTimer::Scope scope(timer, Phase::mesh);
        if (has_level)
          run.progress("refining");
        const double order = expected_order(run.problem, run.settings);
        const std::optional<RefinementStep> step =
          n_halvings > 0 ?
            refine_uniformly(run.levels, n_halvings, order) :
            refine_adaptively(run.levels, run.settings.refinement, order, result.estimate);
        if (step && has_level)
          {
            inheritance.change_per_error = step->change_per_error;
            Optimum &solution = inheritance.solution = std::move(result.solution);
            if (run.problem.time)
              inheritance.n_halvings_below = n_halvings;
            else
              for (Vector *function : {&solution.state, &solution.adjoint})
                *function = run.levels.carry_up(std::move(*function), std::max(n_halvings, 1U));
          }
        return step;
      }

      SolvedLevel solve(const RefinementStep &step, const bool is_first)
      {
        SolvedLevel solved = solver.solve(inheritance, is_first);
        const DiscreteLevel &level = *solved.level;
        const Status status = solved.outcome.status;
        Assessment &found = solved.outcome.result;

        // The solution has the control's own state, unless the control depends on another. A brief
        // result gives up its vectors at the end, since a copy would double the memory.
        Optimum &solution = result.solution = {};
        if (!found.is_brief)
          solution = {{level.control_needs_state() ? found.iterate.state : found.best_state(),
                       found.iterate.adjoint, found.iterate.moments}};
        const Readings readings = level.readings(found.is_brief ? found.iterate : solution);
        solution.actuator_values = readings.actuator_values;
        solution.arguments = readings.arguments;
        solution.budget_multiplier = found.values.budget_multiplier;
        solution.penalty = solved.penalty != nullptr ? solved.penalty->weight : 0;
        result.observed = readings.observed;
        if (run.problem.is_enclosed)
          mean_pressures = {level.system.mean_pressure(solution.state),
                            level.system.mean_pressure(solution.adjoint)};
        idle_control = readings.idle_control;
        result.estimate.reset();
        if (run.settings.refinement.adaptive && found.algebraic_error)
          {
            const PhaseTimer::Scope scope(timer, Phase::error_bound);
            result.estimate = run.levels.local_refinement()->estimate(level.system, solution);
          }
        report.add_level(solved, inheritance, step.n_halvings, readings, result.estimate);
        if (found.is_brief)
          static_cast<Iterate &>(solution) = std::move(found.iterate);

        n_useless = is_usable(status) ? 0 : n_useless + 1;
        has_level = true;
        inheritance = {{},
                       is_usable(status),
                       1,
                       status == Status::converged ? 0 : found.algebraic_error.value_or(0),
                       level.scales(),
                       level.solver.experience(),
                       level.hessian,
                       found.values};
        return solved;
      }

      bool goes_on()
      {
        const double target = run.settings.refinement.target_estimate;
        return !is_hopeless(n_useless, run.levels.finest().n_nodes()) &&
               !(result.estimate && result.estimate->relative <= target &&
                 check_diffusion() <= target);
      }

      double check_diffusion()
      {
        return report.check_diffusion([this] {
          // The distance between the two solutions is needed only to within a third.
          Inheritance start = inheritance;
          start.solution = result.solution;
          start.change_per_error = run.settings.tolerance / 0.3;
          return solver.solve_again(start);
        });
      }

      void complete_flow()
      {
        Optimum &solution = result.solution;
        if (run.settings.finds_uncontrolled_state && inheritance.is_usable)
          solution.uncontrolled_state = solver.uncontrolled_state(inheritance, solution);
        const Vector one = run.levels.finest().pressure_part(Vector(solution.state.size(), 1.));
        add(solution.state, -mean_pressures[0], one);
        add(solution.adjoint, -mean_pressures[1], one);
      }

      void finish(const bool has_open_row)
      {
        check_diffusion();
        if (run.problem.slots.n_pressures > 0)
          complete_flow();
        if (has_open_row)
          observer.level_done(report.end_level(true));
        result.summary = std::move(report).finish();
        if (run.problem.time)
          {
            result.course = std::make_unique<Course>(run.problem, run.levels, time_grid(run),
                                                     std::move(result.solution), result.observed);
            result.solution = result.course->at(run.problem.time->end);
            const Vector at_end = result.course->observed_at(run.problem.time->end);
            result.observed.assign(at_end.begin(), at_end.end());
          }
        release_spare_memory();
        run.levels.finest().ranks.refuse_if_any(idle_control);
      }

      Result &result;
      Observer &observer;
      PhaseTimer timer;
      const Run run;
      LevelSolver solver;
      Report report;

      bool has_level = false;
      Inheritance inheritance;
      unsigned int n_useless = 0;
      std::string idle_control;

      /// Of the last level's state and adjoint, if the flow is enclosed.
      std::array<double, 2> mean_pressures{};
    };
  } // namespace

  Result solve_levels(const Problem &problem,
                      const CoarseMesh &mesh,
                      const SolverSettings &settings,
                      const Communicator &ranks,
                      Observer &observer)
  {
    // A wall that is far too soft keeps its flux small, but each try gains six digits on that.
    constexpr unsigned int most_tries = 5;
    Problem fitted = problem;
    for (unsigned int n_tries = 1;; ++n_tries)
      {
        Result result;
        result.problem = std::make_unique<Problem>(fitted);
        result.levels = make_discretization(*result.problem, mesh, settings.discretization,
                                            settings.refinement.adaptive, ranks);
        Driver driver(*result.problem, settings, result, observer);
        if (std::optional<Problem> refitted = driver.solve_coarse_mesh(n_tries == 1);
            refitted && n_tries < most_tries)
          {
            fitted = std::move(*refitted);
            continue;
          }
        driver.solve_all();
        return result;
      }
  }
} // namespace mlcontrol
