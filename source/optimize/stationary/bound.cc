// The members of StationaryLevel that bound the algebraic error. See docs/accuracy.md.

#include "optimize/stationary/amplitude_model.h"
#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  Assessment StationaryLevel::bound(Iterate x, std::optional<Iterate> response, const double margin)
  {
    const PhaseTimer::Scope scope(run.timer, Phase::error_bound);
    Assessment result;
    const Functionals &values = result.values = system.functionals(
      x, response ? *response : x, inheritance.is_usable ? &inheritance.solution : nullptr);
    if (inheritance.is_usable)
      result.discretization_error = values.change.control / inheritance.change_per_error;
    if (response && !inherits_scales())
      measure_scales(x, values.control_norm);
    result.iterate = std::move(x);
    result.response = std::move(response);
    if (result.response)
      result.response->moments = values.moments;
    if (!result.response ||
        !std::isfinite(values.objective + values.defect.control + values.defect.state))
      return result;

    const FieldNorms rounding =
      rounding_errors(known_scales, problem.control.cost, values.control_norm, system.volume,
                      system.control_volume);
    result.control_rounding = rounding.control;
    FieldNorms allowed = allowed_errors(values, rounding);
    for (double *limit : {&allowed.control, &allowed.state, &allowed.adjoint})
      *limit *= bound_margin / margin;
    if (problem.control.has_free_moments() && !judge(values.defect, allowed).holds())
      result.values.defect.control = std::min(values.defect.control, distance_to_model(result));
    const FieldNorms errors =
      judge(values.defect, allowed).holds() ? values.defect : sharpen(result, allowed);
    result.algebraic_error = margin * errors.control;
    result.verdict = judge(errors, allowed);
    return result;
  }

  double StationaryLevel::distance_to_model(const Assessment &result)
  {
    // The margin covers a Hessian that is that far out of date, and what it leaves out.
    constexpr double most_change = 0.1;
    constexpr double margin = 2;
    const Vector now = system.amplitudes(result.iterate.moments, problem.control.law()).values;
    if (hessian.rows.empty() || !std::equal(now.begin(), now.end(), hessian.amplitudes.begin(),
                                            [](const double a, const double b) {
                                              return std::abs(a - b) <= most_change * std::abs(a);
                                            }))
      data_hessian(result);
    if (hessian.rows.empty())
      return std::numeric_limits<double>::infinity();
    const ModelStep step(system, result.iterate.moments, result.response->moments, hessian.rows);
    const Vector way = difference(step.to, step.from);
    return step.is_solved ? margin * std::sqrt(dot(way.data(), way.data(), way.size())) :
                            std::numeric_limits<double>::infinity();
  }

  FieldNorms StationaryLevel::sharpen(const Assessment &result, const FieldNorms &allowed)
  {
    const FieldNorms &errors = result.values.defect;
    const Iterate &x = result.iterate;
    const Vector &true_state = result.response->state;
    if (errors.state > allowed.state)
      return errors;

    // The part of the bound that costs no solve tells whether the rest can pay.
    Vector residual = system.adjoint_residual(x.state, x.adjoint, x);
    const double gap =
      (problem.traits.is_linear_quadratic ? 0.25 : 1) / problem.control.cost *
      std::abs(space.dot(difference(residual, system.adjoint_residual(true_state, x.adjoint, x)),
                         difference(true_state, x.state)));
    Iterate other{true_state, x.adjoint};
    if (!(bound_margin * (problem.control.has_free_moments() ? errors.control : std::sqrt(gap)) <=
          allowed.control) ||
        !reduced.correct(other.adjoint, std::move(residual), bound_accuracy,
                         Orientation::transposed))
      return errors;

    const FieldNorms defect = system.functionals(x, other).defect;
    return {std::min(errors.control,
                     defect.control / 2 + std::sqrt(defect.control * defect.control / 4 + gap)),
            errors.state, std::min(errors.adjoint, defect.adjoint)};
  }

  FieldNorms StationaryLevel::allowed_errors(const Functionals &values,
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
        reference = {values.control_norm, known_scales.state * std::sqrt(system.volume),
                     known_scales.adjoint * std::sqrt(system.volume)};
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
