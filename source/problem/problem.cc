#include "problem/problem.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// The derivatives do not show that.
    bool jumps_with_state(const Expression &f)
    {
      bool jumps = false;
      f.rewritten([&](const Expression &part) {
        using Op = Operation;
        for (const Op operation :
             {Op::less, Op::less_equal, Op::equal, Op::sign, Op::floor, Op::ceil, Op::round})
          jumps = jumps || part.node().operation == operation;
        return part;
      });
      return jumps;
    }
  } // namespace

  Integrands::Integrands(const Slots &slots)
    : source(slots.size())
    , laws(slots.size())
    , weight(slots.n_components)
    , desired_state(slots.n_components)
    , control_region(slots.n_components)
  {
  }

  unsigned int BoundaryPart::n_dirichlet_components() const
  {
    return dirichlet.size() - std::count(dirichlet.begin(), dirichlet.end(), std::nullopt);
  }

  Expression StateBounds::excess(const unsigned int c) const
  {
    const Expression state(state_variable(c));
    Expression sum;
    for (const auto &[bound, sign] : {std::pair(&lower[c], -1.), {&upper[c], 1.}})
      if (const Expression distance = state - bound->expression; !bound->name.empty())
        sum = sum + select(Expression::apply(Operation::less, {0., sign * distance}), distance, 0.);
    return select(region[c].expression, sum, 0.);
  }

  Problem::Problem(const Slots &slots)
    : slots(slots)
    , cells(slots)
    , at_sensors(slots)
    , control(slots.n_components)
  {
  }

  void Problem::classify()
  {
    traits = {};
    const auto is_at_most_linear = [this](const Expression &f) {
      for (unsigned int slot = 0; slot < slots.size(); ++slot)
        if (f.derivative(slot).depends_on_state())
          return false;
      return !jumps_with_state(f);
    };
    for (const Integrands *terms : all_integrands())
      {
        const Expression &cost = terms->state_cost.expression;
        traits.laws_know_gradient |= slots.knows_gradient(cost);
        traits.is_convex &= !cost.depends_on_state();
        for (unsigned int slot = 0; slot < slots.size(); ++slot)
          {
            const Expression &law = terms->laws[slot].expression;
            traits.has_laws |= !law.is(0);
            traits.laws_know_gradient |=
              slots.knows_gradient(law) || (!slots.is_value(slot) && !law.is(0));
            traits.has_linear_equation &= is_at_most_linear(law);
            traits.is_linear_quadratic &=
              traits.has_linear_equation && is_at_most_linear(cost.derivative(slot));
          }
      }
    traits.has_laws |= control.knows_state;
    traits.laws_know_gradient |= control.place == Control::Place::diffusion;
    traits.has_linear_equation &= !control.knows_state;
    traits.is_linear_quadratic &= !control.knows_state;
    for (const Term &entry : diffusion)
      traits.has_nonlinear_diffusion |= entry.expression.depends_on_state();
    traits.stabilization_knows_state =
      !transport.empty() &&
      (linear_terms.empty() ||
       std::any_of(transport.begin(), transport.end(), std::mem_fn(&Expression::depends_on_state)));
    traits.is_quadratic = traits.is_linear_quadratic;
    traits.is_convex &= traits.is_quadratic;
    traits.is_linear_quadratic &= state_bounds.empty();
  }

  std::vector<const Integrands *> Problem::all_integrands() const
  {
    std::vector<const Integrands *> all = {&cells};
    for (const BoundaryPart &part : boundary)
      all.push_back(&part.integrands);
    all.push_back(&at_sensors);
    return all;
  }

  std::vector<LinearTerm> Problem::all_linear_terms() const
  {
    std::vector<LinearTerm> terms = linear_terms;
    for (unsigned int c = 0; c < slots.n_components; ++c)
      for (unsigned int d = 0; d < convection.size(); ++d)
        terms.push_back({{c, slots.gradient(c, d)}, convection[d]});
    return terms;
  }

  Expression Problem::whole_law(const int part, const unsigned int slot) const
  {
    Expression sum = integrands(part).laws[slot].expression;
    if (part < 0)
      for (const auto &[coupling, coefficient] : all_linear_terms())
        if (coupling.row == slot)
          sum = sum + coefficient.expression * Expression(state_variable(coupling.column));
    return sum;
  }

  Expression Problem::diffusion_of(const unsigned int component,
                                   const unsigned int d,
                                   const unsigned int e) const
  {
    return whole_law(-1, slots.gradient(component, d)).derivative(slots.gradient(component, e)) +
           (d == e && !nominal_diffusion.empty() ? nominal_diffusion[component].expression : 0.);
  }

  Expression Problem::mean_diffusion() const
  {
    Expression sum;
    for (unsigned int c = 0; c < slots.n_components; ++c)
      for (unsigned int d = 0; d < slots.dim; ++d)
        sum = sum + diffusion_of(c, d, d);
    return sum / (slots.n_components * slots.dim);
  }

  Problem with_penalty(Problem problem, const double penalty)
  {
    Expression &cost = problem.cells.state_cost.expression;
    for (unsigned int c = 0; penalty > 0 && c < problem.state_bounds.region.size(); ++c)
      {
        const Expression excess = problem.state_bounds.excess(c);
        cost = cost + 0.5 * penalty * (excess * excess);
      }
    return problem;
  }

  Problem with_gain(Problem problem, const double gain)
  {
    for (BoundaryPart &part : problem.boundary)
      for (Term &law : part.integrands.laws)
        if (part.integrands.has_control())
          law.expression = gain / problem.control.gain * law.expression;
    problem.control.gain = gain;
    return problem;
  }
} // namespace mlcontrol
