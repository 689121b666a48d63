#include "optimize/figures/error_figures.h"

#include "base/text.h"

namespace mlcontrol
{
  namespace
  {
    /// Relative errors from which a run warns: of levels that do not converge, and of a jump.
    constexpr double notable_error = 0.03;
    constexpr double notable_doubt = 0.1;

    std::string diffusion_name(const Problem &problem)
    {
      const Term &flux = problem.cells.laws[problem.slots.gradient(0, 0)];
      return !problem.diffusion.empty()    ? problem.diffusion[0].name :
             !problem.linear_terms.empty() ? problem.linear_terms.back().coefficient.name :
                                             flux.name;
    }

    /// The residuals of what a penalty holds, weighted by their multipliers.
    ErrorFigures::Errors penalty_errors(const SolvedLevel &solved)
    {
      const DiscreteLevel &level = *solved.level;
      const Assessment &found = solved.outcome.result;
      const Control &control = level.problem.control;

      // J lacks about the cost of the state's excess, and α ‖u - ū‖² is at most that. The bound is
      // seldom sharp.
      const double cost = solved.penalty != nullptr ? solved.penalty->violation.cost : 0;
      ErrorFigures::Errors errors{std::sqrt(cost / control.cost) / 3, cost};

      // A controlled wall holds its value to a millionth.
      if (control.place == Control::Place::dirichlet_values)
        {
          double unit = 0;
          for (const unsigned int c : level.problem.controlled_components())
            unit = std::max(unit, level.problem.units.state[c]);
          const double miss =
            1e-6 * unit * level.space.range(found.best_state()) * std::sqrt(level.control_volume);
          errors.control += miss;
          errors.objective += control.cost * found.values.control_norm * miss;
        }
      return errors;
    }

  } // namespace

  ErrorFigures::ErrorFigures(const Problem &problem, const SolverSettings &settings)
    : problem(problem)
    , is_adaptive(settings.refinement.adaptive)
    , control(expected_order(problem, settings))
    , objective(expected_objective_order(problem, settings))
    , gross_objective(objective)
  {
  }

  void ErrorFigures::add_change_of_objective(const DiscreteLevel &level,
                                             const Assessment &found,
                                             const double n_halvings,
                                             const double progress)
  {
    // While J is steady, what cancels in it keeps its share, and need not be measured.
    const double change = found.values.objective - last_objective;
    objective.add(n_halvings, change);
    const double gross = objective.is_steady() ?
                           gross_per_net * std::abs(change) :
                           level.gross_change(found, std::max(std::lround(n_halvings), 1L));
    gross_per_net = change != 0 ? gross / std::abs(change) : 1;
    gross_objective.add(progress, gross);
  }

  void ErrorFigures::add_level(const SolvedLevel &solved,
                               const Inheritance &inheritance,
                               const double n_halvings,
                               const Readings &readings,
                               const std::optional<ErrorEstimate> &estimate)
  {
    DiscreteLevel &level = *solved.level;
    const PhaseTimer::Scope scope(level.run.timer, Phase::error_bound);
    const Assessment &found = solved.outcome.result;
    const bool has_converged = solved.outcome.status == Status::converged;
    const Errors before = std::exchange(
      residuals, estimate ? Errors{estimate->in_l2, estimate->in_objective} : Errors());
    least_control_error.reset();
    if (found.discretization_error)
      {
        control.add(control.progress(n_halvings, before.control, residuals.control),
                    found.values.change.control);
        add_change_of_objective(
          level, found, n_halvings,
          objective.progress(n_halvings, before.objective, residuals.objective));
        least_control_error = std::max(*found.discretization_error, readings.control_shift);
      }
    else
      for (ConvergenceHistory *history : {&control, &objective, &gross_objective})
        history->clear();

    last_objective = found.values.objective;
    control_norm = found.values.control_norm;
    of_penalties = penalty_errors(solved);
    oscillation =
      has_converged && found.discretization_error ? level.oscillation(found) : Oscillation();
    if (has_converged)
      wall_layer.add_level(level, found, inheritance, n_halvings);
    doubt.reset();
    unsettled_place.reset();
    if (has_converged && control.stagnates() &&
        found.values.change.control > 10 * found.control_rounding &&
        control_error() > notable_error * control_norm)
      unsettled_place = level.place_of_change(found.iterate, &Iterate::adjoint);
  }

  std::optional<double> ErrorFigures::control_error(const bool is_final) const
  {
    if (!least_control_error || (doubt && !std::isfinite(doubt->control)))
      return std::nullopt;

    // The residual has told how far adaptive steps went, so they need no caution about the order.
    return std::max({*control.distance_from_limit(is_final && !is_adaptive), *least_control_error,
                     oscillation.relative * control_norm, of_penalties.control}) +
           (doubt ? doubt->control : 0);
  }

  std::optional<double> ErrorFigures::objective_error() const
  {
    constexpr double rounding = 100 * std::numeric_limits<double>::epsilon();
    if (!control_error())
      return std::nullopt;
    const ConvergenceHistory &history = objective.is_steady() ? objective : gross_objective;
    return std::max({*history.distance_from_limit(!is_adaptive), oscillation.objective,
                     of_penalties.objective}) +
           (doubt ? doubt->objective : 0) + rounding * std::abs(last_objective);
  }

  std::vector<std::string> ErrorFigures::warnings() const
  {
    const unsigned int dim = problem.slots.dim;
    const std::string refine =
      problem.time ? "raise Mesh/Refinement steps." :
      is_adaptive  ? "raise Mesh/Adaptivity/Maximum nodes and Mesh/Refinement steps." :
                     "raise Mesh/Refinement steps, or set Mesh/Adaptivity/Enabled = true.";
    if (doubt && doubt->relative > notable_doubt)
      return {diffusion_name(problem) + ": it jumps inside cells, most of all near " +
              format_point(doubt->place, dim) + ", and the mesh does not resolve that. " +
              (std::isfinite(doubt->relative) ?
                 "Another mean of it in those cells changes the control or J by " +
                   format_number(std::round(100 * doubt->relative)) + "%. " :
                 "The error is unknown. ") +
              "Use a mesh that follows the interface, or " + refine};
    if (oscillation.relative > notable_doubt)
      return {
        oscillation.law + ": it changes inside cells, most of all near " +
        format_point(oscillation.place, dim) +
        ", so strongly that the solution has a kink there which the mesh cannot follow. The error "
        "may be larger than reported. Use a mesh that follows it, or " +
        refine};
    if (wall_layer.place)
      return {"Control/Boundary: the control acts through a layer near " +
              format_point(*wall_layer.place, dim) +
              " that the mesh does not resolve. Its effect still shrinks with the cells, so the "
              "error may be far larger than reported. Use a mesh that is finer at that wall, or " +
              refine};
    if (unsettled_place)
      return {
        "The levels do not converge yet, so the error may be larger than reported. The solution "
        "still changes most near " +
        format_point(*unsettled_place, dim) + ": " + refine};
    return {};
  }
} // namespace mlcontrol
