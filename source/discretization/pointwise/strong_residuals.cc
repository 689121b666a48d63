#include "discretization/pointwise/strong_residuals.h"

#include "discretization/pointwise/discrete_control.h"
#include "discretization/pointwise/equations.h"

namespace mlcontrol
{
  StrongResiduals::StrongResiduals(const Problem &problem, const Space &space)
    : problem(problem)
    , measure(problem)
    , checks(space)
    , sample(problem, false, store, checks)
  {
    for (int part = Points::cells; part <= problem.sensor_part(); ++part)
      {
        Integrands whole = problem.integrands(part);
        for (unsigned int slot = 0; slot < problem.slots.size(); ++slot)
          whole.laws[slot].expression = problem.whole_law(part, slot);
        whole_laws.emplace_back(whole, problem);
      }
  }

  void StrongResiduals::operator()(Points &points)
  {
    const Slots &slots = problem.slots;
    for (PointValues &integrand : points.integrands)
      integrand.fill(Pack{});
    PointValues weights;
    weights.fill(Pack{} + 1.);
    measure.apply(points, weights);
    store = {};
    SampledBlock block = sample(points, weights);
    block.laws = &whole_laws[points.part + 1];

    // The sampler has left f and w y_d in the two loads.
    for (unsigned int slot = 0; slot < slots.size(); ++slot)
      for (Pack &f : points.load(0)[slot])
        f = -f;
    DiscreteControl::set_values(points, block, points.function(0), points.function(1),
                                problem.control.law());
    add_state_terms(points, block, points.function(0), points.function(1), problem.control.law(),
                    points.load(0));
    add_adjoint_terms(points, block, points.function(0), points.function(1), points.load(1));

    PointValues *diffusion = points.load(2);
    PointValues *speed = diffusion + slots.n_components;
    block.laws->first_derivatives.revisit([&](const LawTable::Entry &entry, const Pack *slope) {
      const unsigned int by = entry.by[0];
      if (entry.of == LawTable::cost || slots.is_value(by))
        return;

      // An equation's flux may be the gradient of another component, as in a plate.
      const unsigned int c = slots.component(entry.of);
      const bool is_diffusion = slots.kind(entry.of) == slots.kind(by);
      if (is_diffusion || entry.of == slots.component(by))
        add_to((is_diffusion ? diffusion : speed)[c], points, [&](const unsigned int q) {
          return block.dx[q] * absolute(slope[q]) / (is_diffusion ? slots.dim : 1.);
        });
    });
  }
} // namespace mlcontrol
