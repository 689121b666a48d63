#include "optimize/policy/tolerance.h"

#include <cmath>

namespace mlcontrol
{
  double expected_order(const Problem &problem, const SolverSettings &settings)
  {
    const Control &control = problem.control;
    double order = settings.discretization.degree + 1;
    for (const auto &[holds, limit] :
         {std::pair(control.has_kinks(), 4.),
          {problem.time.has_value(), 2.},
          {!problem.state_bounds.empty(), 1.5},
          {control.is_pointwise_in(Control::Place::dirichlet_values), 1.},
          {control.is_pointwise_in(Control::Place::cells) && !problem.sensors.empty(),
           2 - problem.slots.dim / 2.}})
      order = holds ? std::min(order, limit) : order;
    return order;
  }

  double expected_objective_order(const Problem &problem, const SolverSettings &settings)
  {
    const double order = expected_order(problem, settings);

    // The quadrature follows a control's kinks only as closely as the control's own order needs.
    if (problem.control.has_kinks() && order >= 2)
      return order;
    return order >= 2 ? 2 * order - 2 : std::min(2 * order, 2. * settings.discretization.degree);
  }

  FieldNorms rounding_errors(const Scales &scales,
                             const double control_cost,
                             const double control_norm,
                             const double volume,
                             const double control_volume)
  {
    // Sums over a mesh lose about two digits. The control magnifies the adjoint's rounding by 1/α,
    // but that excuses no error that shows in the fifth digit of the state.
    constexpr double rounding = 100 * std::numeric_limits<double>::epsilon();
    const double control = scales.reach > 0 ?
                             std::min(rounding * scales.argument / control_cost,
                                      1e-5 * scales.visible_state() / scales.reach) :
                             0;
    const double adjoint =
      scales.argument > 0 ? control * scales.cost * scales.adjoint / scales.argument : 0;
    return {control * std::sqrt(control_volume) + rounding * control_norm,
            (rounding * scales.state + control * scales.reach) * std::sqrt(volume),
            (rounding * scales.adjoint + adjoint) * std::sqrt(volume)};
  }

  FieldNorms allowed_errors(const double tolerance,
                            const FieldNorms &reference,
                            const bool is_estimate,
                            const FieldNorms &rounding)
  {
    // The control's tolerance holds as stated, unless its discretisation error is itself lost in
    // rounding.
    const bool is_resolved = is_estimate && reference.control > 10 * rounding.control;
    return {std::max(tolerance * reference.control, is_resolved ? 0 : rounding.control),
            std::max(tolerance * reference.state, rounding.state),
            std::max(tolerance * reference.adjoint, rounding.adjoint)};
  }

  Verdict judge(const FieldNorms &errors, const FieldNorms &allowed)
  {
    Verdict worst{0};
    for (const auto &[name, error, limit] :
         {std::tuple("control", bound_margin * errors.control, allowed.control),
          std::tuple("state", errors.state, allowed.state),
          std::tuple("adjoint", errors.adjoint, allowed.adjoint)})
      if (error > worst.excess * limit)
        worst = {std::min(error / limit, std::numeric_limits<double>::max()), name, error};
    return worst;
  }
} // namespace mlcontrol
