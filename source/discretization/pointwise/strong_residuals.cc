#include "discretization/pointwise/strong_residuals.h"

namespace mlcontrol
{
  StrongResiduals::StrongResiduals(const Problem &problem)
    : problem(problem)
    , law(problem.control_law())
    , measure(problem)
  {
    for (int part = Points::cells; part <= problem.sensor_part(); ++part)
      {
        Integrands whole = problem.integrands(part);
        for (unsigned int slot = 0; slot < problem.slots.size(); ++slot)
          whole.laws[slot].expression =
            problem.whole_law(part, slot) - whole.source[slot].expression;
        for (unsigned int c = 0; c < problem.slots.n_components; ++c)
          {
            const Expression &w = whole.weight[c].expression;
            const Expression miss =
              Expression(state_variable(c)) - whole.desired_state[c].expression;
            whole.state_cost.expression =
              whole.state_cost.expression + select(w, 0.5 * w * miss * miss, 0.);
          }
        whole_laws.emplace_back(whole, problem.slots.size());
        control_data.emplace_back(
          expressions_of({&whole.control_region, &problem.lower_bound, &problem.upper_bound}));
      }
  }

  void StrongResiduals::operator()(Points &points)
  {
    const Slots &slots = problem.slots;
    const unsigned int n = slots.n_components;
    const PointValues *y = points.function(0);
    const PointValues *p = points.function(1);
    PointValues *diffusion = points.load(2);
    PointValues *speed = diffusion + n;
    for (PointValues &integrand : points.integrands)
      integrand.fill(Pack{});

    const PointLaws &laws = whole_laws[points.part + 1];
    laws.terms.evaluate(points, y, [&](const LawTable::Entry &entry, const Pack *values) {
      std::copy_n(values, points.n_packs, points.load(0)[entry.of].begin());
    });
    laws.first_derivatives.evaluate(
      points, y, [&](const LawTable::Entry &entry, const Pack *slope) {
        const unsigned int by = entry.by[0];
        const bool is_cost = entry.of == LawTable::cost;
        const bool is_own_gradient =
          !is_cost && !slots.is_value(by) && slots.component(by) == slots.component(entry.of);
        for (unsigned int q = 0; q < points.n_packs; ++q)
          {
            points.load(1)[by][q] += is_cost ? -slope[q] : slope[q] * p[entry.of][q];
            if (is_own_gradient && by == entry.of)
              diffusion[slots.component(by)][q] += absolute(slope[q]) / slots.dim;
            else if (is_own_gradient && slots.is_value(entry.of))
              speed[entry.of][q] += absolute(slope[q]);
          }
      });

    Evaluator &data = control_data[points.part + 1];
    points.evaluate(data, nullptr);
    for (unsigned int c = 0; c < n; ++c)
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.load(0)[c][q] -=
          data.output(c)[q] != 0. ?
            law.gain * law.value(p[c][q], data.output(n + c)[q], data.output(2 * n + c)[q]) :
            Pack{};
    for (PointValues &integrand : points.integrands)
      measure.apply(points, integrand);
  }
} // namespace mlcontrol
