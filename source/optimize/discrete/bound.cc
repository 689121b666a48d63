// The members of DiscreteLevel that bound the algebraic error. See docs/accuracy.md.

#include "optimize/discrete/amplitude_model.h"
#include "optimize/discrete/discrete_level.h"

namespace mlcontrol
{
  Assessment DiscreteLevel::bound(Iterate x, std::optional<Iterate> response, const double margin)
  {
    const PhaseTimer::Scope scope(run.timer, Phase::error_bound);
    Assessment result;
    result.values = functionals(x, response ? *response : x);
    result.iterate = std::move(x);
    result.response = std::move(response);
    conclude(result, margin);
    return result;
  }

  void DiscreteLevel::conclude(Assessment &result, const double margin)
  {
    const Functionals &values = result.values;
    if (inheritance.is_usable)
      result.discretization_error = values.change.control / inheritance.change_per_error;
    if (!result.response)
      return;
    if (!inherits_scales())
      measure_scales(result.iterate, values.control_norm);
    result.response->moments = values.moments;
    if (!std::isfinite(values.objective + values.defect.control + values.defect.state))
      return;

    const FieldNorms rounding = rounding_errors(known_scales, problem.control.cost,
                                                values.control_norm, volume, control_volume);
    result.control_rounding = rounding.control;
    FieldNorms allowed = allowed_errors(values, rounding);
    for (double *limit : {&allowed.control, &allowed.state, &allowed.adjoint})
      *limit *= bound_margin / margin;
    if (problem.control.has_free_moments() && problem.has_one_control() &&
        !judge(values.defect, allowed).holds())
      result.values.defect.control = std::min(values.defect.control, distance_to_model(result));
    const FieldNorms errors =
      judge(values.defect, allowed).holds() ? values.defect : sharpen(result, allowed);
    result.algebraic_error = margin * errors.control;
    result.verdict = judge(errors, allowed);
  }

  double DiscreteLevel::distance_to_model(const Assessment &result)
  {
    // The margin covers a Hessian that is that far out of date, and what it leaves out.
    constexpr double most_change = 0.1;
    constexpr double margin = 2;
    const Vector now = amplitude_law()(result.iterate.moments, problem.control.law()).values;
    if (hessian.rows.empty() || !std::equal(now.begin(), now.end(), hessian.amplitudes.begin(),
                                            [](const double a, const double b) {
                                              return std::abs(a - b) <= most_change * std::abs(a);
                                            }))
      data_hessian(result);
    if (hessian.rows.empty())
      return std::numeric_limits<double>::infinity();
    const ModelStep step(amplitude_law(), result.iterate.moments, result.response->moments,
                         hessian.rows);
    const Vector way = difference(step.to, step.from);
    return step.is_solved ? margin * std::sqrt(dot(way.data(), way.data(), way.size())) :
                            std::numeric_limits<double>::infinity();
  }

  FieldNorms DiscreteLevel::allowed_errors(const Functionals &values,
                                           const FieldNorms &rounding) const
  {
    // A poor solution on the level before would pass for a large discretisation error.
    FieldNorms reference = values.change;
    reference.control = std::max(reference.control - inheritance.doubt, 0.);
    double share = 1 / inheritance.change_per_error;

    // Without an estimate, assume a relative discretisation error below that of a smooth solution:
    // far below where that is cheap.
    if (!inheritance.is_usable)
      {
        reference = {values.control_norm, known_scales.state * std::sqrt(volume),
                     known_scales.adjoint * std::sqrt(volume)};
        share = (ladder.has_large_mesh ? 1 : 0.01) *
                std::pow(static_cast<double>(space.n_nodes()),
                         -expected_order(problem, run.settings) / space.dim());
      }
    return mlcontrol::allowed_errors(
      run.settings.tolerance,
      {share * reference.control, share * reference.state, share * reference.adjoint},
      inheritance.is_usable, rounding);
  }
} // namespace mlcontrol
