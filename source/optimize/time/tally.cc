#include "optimize/time/tally.h"

namespace mlcontrol
{
  Tally::Tally(const EquationsInTime &equations, const Inheritance &inheritance, const Iterate &x)
    : decision(equations.control.decide(x, equations.control.control.law()))
    , equations(equations)
    , control(equations.control)
    , inheritance(inheritance)
    , x(x)
  {
    if (inheritance.is_usable)
      earlier.emplace(equations.stages, inheritance);
  }

  void Tally::add_control(const double weight, const Functionals &own)
  {
    of_control.cost += weight * own.control_cost;
    of_control.norm += weight * std::pow(own.control_norm, 2);
    of_control.distance += weight * std::pow(own.control_distance, 2);
    of_control.defect += weight * std::pow(own.defect.control, 2);
    of_control.change += weight * std::pow(own.change.control, 2);
  }

  void Tally::add(const unsigned int stage, const Iterate &response)
  {
    const PhaseTimer::Scope scope(equations.stages.run.timer, Phase::error_bound);
    Iterate here = equations.stages.slice(x, stage);
    if (control.control.is_pointwise())
      here.moments = {decision.law.shift};
    const std::optional<Optimum> before =
      earlier ? std::optional(earlier->at(stage)) : std::nullopt;
    const Functionals own =
      equations.stages.at(stage).functionals(here, response, before ? &*before : nullptr);

    const double weight = equations.grid.weight(stage);
    sums.misfit += weight * own.misfit;
    for (FieldNorms Functionals::*kind : {&Functionals::defect, &Functionals::change})
      for (double FieldNorms::*field : {&FieldNorms::state, &FieldNorms::adjoint})
        sums.*kind.*field += weight * std::pow(own.*kind.*field, 2);
    if (!control.control.is_constant)
      add_control(weight, own);
    control.gather(of_response, stage, response);
    if (before && control.control.is_pointwise())
      control.gather(of_earlier, stage, *before);
  }

  Functionals Tally::finish(const Vector &states)
  {
    const Control &kind = control.control;
    if (const std::optional<AmplitudeLaw> &law = control.amplitude_law)
      {
        Vector before =
          earlier ? earlier->in_slots(inheritance.solution.arguments) : decision.amplitudes.values;
        for (std::size_t i = 0; earlier && i < before.size(); ++i)
          before[i] = kind.law().value<double>(before[i], law->entries[i]);
        of_control =
          law->sums(decision.amplitudes.values, decision.law.shift, of_response.moments, before);
      }
    else if (kind.is_constant)
      {
        const Vector zero = equations.space.zero_vector();
        const Optimum before{
          {zero, of_earlier.adjoint}, {}, inheritance.solution.budget_multiplier};
        add_control(control.weight(0), control.system(0).functionals(
                                         {zero, decision.argument.adjoint, {decision.law.shift}},
                                         {zero, of_response.adjoint}, earlier ? &before : nullptr));
      }

    Functionals values = sums;
    for (FieldNorms *norms : {&values.defect, &values.change})
      *norms = {0, std::sqrt(norms->state), std::sqrt(norms->adjoint)};
    values.misfit += equations.costs.value(states);
    values.set_control(of_control);
    values.budget_multiplier = decision.law.gain * decision.law.shift;
    if (kind.has_free_moments())
      values.moments = of_response.moments;
    return values;
  }
} // namespace mlcontrol
