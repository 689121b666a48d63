#include "optimize/figures/error_figures.h"

#include "base/text.h"
#include "optimize/policy/tolerance.h"

namespace mlcontrol
{
  namespace
  {
    /// Relative errors from which a run warns: of levels that do not converge, and of a jump.
    constexpr double notable_error = 0.03;
    constexpr double notable_doubt = 0.1;

    std::string diffusion_name(const Problem &problem)
    {
      return problem.diffusion.empty() ? "Equation::flux" : problem.diffusion[0].name;
    }
  } // namespace

  ErrorFigures::ErrorFigures(const Problem &problem, const SolverSettings &settings)
    : problem(problem)
    , is_adaptive(settings.refinement.adaptive)
    , control(expected_order(problem, settings))
    , objective(expected_objective_order(problem, settings))
  {
  }

  void ErrorFigures::add_level(const Assessment &found,
                               const bool has_converged,
                               const double n_halvings,
                               const std::function<Coordinates()> &place_of_change)
  {
    if (found.discretization_error)
      {
        control.add(n_halvings, found.values.change.control);
        objective.add(n_halvings, std::abs(found.values.objective - last_objective));
      }
    else
      {
        control.clear();
        objective.clear();
      }
    last_objective = found.values.objective;
    least_control_error = found.discretization_error;
    doubt.reset();
    unsettled_place.reset();
    if (has_converged && control.stagnates() &&
        control_error() > notable_error * found.values.control_norm)
      unsettled_place = place_of_change();
  }

  std::optional<double> ErrorFigures::control_error(const bool is_final) const
  {
    if (!least_control_error || (doubt && !std::isfinite(doubt->control)))
      return std::nullopt;
    return std::max(*control.distance_from_limit(is_final), *least_control_error) +
           (doubt ? doubt->control : 0);
  }

  std::optional<double> ErrorFigures::objective_error() const
  {
    constexpr double rounding = 100 * std::numeric_limits<double>::epsilon();
    if (!control_error())
      return std::nullopt;
    return *objective.distance_from_limit() + (doubt ? doubt->objective : 0) +
           rounding * std::abs(last_objective);
  }

  std::vector<std::string> ErrorFigures::warnings() const
  {
    const unsigned int dim = problem.slots.dim;
    const std::string refine =
      is_adaptive ? "raise Mesh/Adaptivity/Maximum nodes and Mesh/Refinement steps." :
                    "raise Mesh/Refinement steps, or set Mesh/Adaptivity/Enabled = true.";
    if (doubt && doubt->relative > notable_doubt)
      return {diffusion_name(problem) + ": it jumps inside cells, most of all near " +
              format_point(doubt->place, dim) + ", and the mesh does not resolve that. " +
              (std::isfinite(doubt->relative) ?
                 "Another mean of it in those cells changes the control or J by " +
                   format_number(std::round(100 * doubt->relative)) + "%. " :
                 "The error is unknown. ") +
              "Use a mesh that follows the interface, or " + refine};
    if (unsettled_place)
      return {
        "The levels do not converge yet, so the error may be larger than reported. The solution "
        "still changes most near " +
        format_point(*unsettled_place, dim) + ": " + refine};
    return {};
  }
} // namespace mlcontrol
