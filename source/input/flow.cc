#include "input/flow.h"

namespace mlcontrol
{
  Terms flow_laws(Problem &problem, const LawReader &reader)
  {
    const Slots &slots = problem.slots;
    const unsigned int dim = slots.dim;
    const Term viscosity = reader.number(reader.read("State equation/Viscosity", Knows::position));
    const Term density = reader.number(reader.read("State equation/Density", Knows::position));
    problem.requirements = {{viscosity}, {density}};
    const bool has_inertia = reader.kind.model == Model::navier_stokes;
    if (!has_inertia && reader.is_given("State equation/Density"))
      reader.remarks.notice(density.name + " does not apply, since Stokes's flow has no inertia.");

    const Expression &mu = viscosity.expression;
    const Expression pressure(state_variable(dim));
    const auto velocity = [](const unsigned int c) { return Expression(state_variable(c)); };
    const auto slope = [&](const unsigned int c, const unsigned int d) {
      return Expression(state_variable(slots.gradient(c, d)));
    };

    // With an even viscosity, the transposed gradient in the stress adds nothing to its divergence.
    if (!mu.constant_value())
      reader.remarks.notice(viscosity.name +
                            ": the equation is div(μ∇v), which for a viscosity that varies lacks "
                            "the term ∇μ·∇vᵀ of the full stress.");
    Terms laws(slots.size(), {0., viscosity.name});
    Expression &continuity = laws[dim].expression;
    for (unsigned int c = 0; c < dim; ++c)
      {
        Expression transport;
        for (unsigned int d = 0; d < dim; ++d)
          {
            laws[slots.gradient(c, d)].expression = mu * slope(c, d) - (c == d ? pressure : 0.);
            problem.stress.push_back(laws[slots.gradient(c, d)].expression + mu * slope(d, c));
            transport = transport + velocity(d) * slope(c, d);
          }
        continuity = continuity - slope(c, c);
        if (has_inertia)
          problem.inertia.push_back(density.expression * transport);
      }

    if (const Expression radius(Variable::x); problem.is_axisymmetric())
      {
        laws[0].expression = (mu * velocity(0) / radius - pressure) / radius;
        continuity = continuity - velocity(0) / radius;
      }
    return laws;
  }
} // namespace mlcontrol
