#include "optimize/figures/report.h"

#include "base/text.h"
#include "optimize/safeguards/diagnosis.h"
#include "optimize/time/stages.h"

namespace mlcontrol
{
  namespace
  {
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
                    order(before.errors.adjoint, row.errors.adjoint),
                    order(before.errors.pressure, row.errors.pressure)};
      row.estimate_order = order(before.estimate, row.estimate);
    }
  } // namespace

  Report::Report(const Run &run)
    : run(run)
    , figures(run.problem, run.settings)
  {
  }

  void Report::add_level(const SolvedLevel &solved,
                         const Inheritance &inheritance,
                         const double n_halvings,
                         const Readings &readings,
                         const std::optional<ErrorEstimate> &estimate)
  {
    const DiscreteLevel &level = *solved.level;
    const Outcome &outcome = solved.outcome;
    const Assessment &found = outcome.result;
    row = {};
    row.nodes = level.space.n_nodes();
    if (run.problem.time)
      row.steps = time_grid(run).n_steps();
    summary.share_of_steps = readings.share_of_steps;
    row.objective = summary.objective = found.values.objective;
    row.control_norm = found.values.control_norm;
    summary.misfit = found.values.misfit;
    summary.control_distance = found.values.control_distance;
    if (run.problem.control.budget)
      summary.budget_multiplier = found.values.budget_multiplier;
    row.converged = summary.converged = outcome.status == Status::converged;
    row.algebraic_error = found.algebraic_error;
    row.errors = readings.errors;
    row.corrections = outcome.work.n_corrections;
    row.coarse_dimension =
      outcome.small_dimension ? *outcome.small_dimension : level.space.n_unknowns();
    row.newton_steps = outcome.work.n_newton_steps;
    row.linear_solves = level.solver.work().n_solves;
    row.linear_iterations = level.solver.work().n_iterations;
    row.coupled_iterations = solved.earlier_coupled_iterations + level.coupled_work.n_iterations;
    row.remarks = join(outcome.remedies);
    if (solved.penalty != nullptr)
      row.state_violation = solved.penalty->violation.in_given_units.value;
    if (estimate)
      row.estimate = estimate->relative;

    summary.message = row.converged ? "" : explain_failure(solved);
    summary.warnings = level.warnings(found.best_state());
    for (const std::vector<std::string> *more : {&readings.idle_data, &solved.warnings})
      summary.warnings.insert(summary.warnings.end(), more->begin(), more->end());
    figures.add_level(solved, inheritance, n_halvings, readings, estimate);
    if (std::optional<Determination> own =
          row.converged ?
            determine(*solved.level, found, readings.actuator_values, determination.has_value()) :
            std::nullopt)
      determination = std::move(own);

    // The coarse mesh has no level before it. Its error is the next one's plus their distance.
    if (summary.levels.size() == 1 && !summary.levels[0].discretization_error &&
        found.discretization_error)
      summary.levels[0].discretization_error =
        *found.discretization_error + found.values.change.control;
  }

  double Report::check_diffusion(const std::function<Assessment()> &solve_again)
  {
    if (!figures.doubt && row.converged)
      figures.doubt = doubt_diffusion(run.levels, row.objective, row.control_norm, solve_again);
    return figures.doubt ? figures.doubt->relative : 0;
  }

  const LevelSummary &Report::end_level(const bool is_final)
  {
    row.discretization_error = figures.control_error(is_final);
    if (!summary.levels.empty())
      add_orders(row, summary.levels.back(), run.settings.refinement);
    row.seconds = std::exchange(stopwatch, {}).seconds();
    return summary.levels.emplace_back(row);
  }

  Summary Report::finish() &&
  {
    summary.levels.back().discretization_error = figures.control_error();
    if (row.converged)
      summary.objective_error = figures.objective_error();
    for (const std::string &warning : figures.warnings())
      summary.warnings.push_back(warning);
    if (determination && row.converged)
      {
        summary.determination = determination->figures;
        if (determination->warning)
          summary.warnings.push_back(*determination->warning);
      }
    for (std::size_t phase = 0; phase < PhaseTimer::names.size(); ++phase)
      summary.phase_seconds.emplace_back(PhaseTimer::names[phase], run.timer.seconds()[phase]);
    return std::move(summary);
  }
} // namespace mlcontrol
