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
        jumps = jumps || is_piecewise_constant(part.node().operation);
        return part;
      });
      return jumps;
    }

    template <typename Part, typename Whole>
    std::vector<Part *> list_integrands(Whole &problem)
    {
      std::vector<Part *> all = {&problem.cells};
      for (auto &part : problem.boundary)
        all.push_back(&part.integrands);
      all.push_back(&problem.at_sensors);
      return all;
    }
  } // namespace

  bool is_linear(const Expression &law, const Slots &slots)
  {
    for (unsigned int slot = 0; slot < slots.size(); ++slot)
      if (law.derivative(slot).depends_on_state())
        return false;
    return !jumps_with_state(law);
  }

  bool slopes_know_time(const Expression &law, const Slots &slots)
  {
    for (unsigned int slot = 0; law.depends_on_time() && slot < slots.size(); ++slot)
      if (law.derivative(slot).depends_on_time())
        return true;
    return false;
  }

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

  std::vector<Expression> margins_of(const std::vector<Requirement> &requirements)
  {
    std::vector<Expression> margins;
    margins.reserve(requirements.size());
    for (const Requirement &requirement : requirements)
      margins.push_back(requirement.margin.expression);
    return margins;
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
    , units(slots.n_components)
    , cells(slots)
    , at_sensors(slots)
    , control(slots.n_components)
  {
  }

  void Problem::classify()
  {
    traits = {};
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
            traits.has_linear_equation &= is_linear(law, slots);
            traits.is_linear_quadratic &=
              traits.has_linear_equation && is_linear(cost.derivative(slot), slots);
          }
      }
    traits.has_laws |= control.knows_state;
    traits.laws_know_gradient |= control.place == Control::Place::diffusion;
    traits.has_linear_equation &= !control.knows_state;
    traits.is_linear_quadratic &= !control.knows_state;
    traits.has_nonlinear_diffusion = any_knows_state(expressions_of({&diffusion}));
    traits.stabilization_knows_state =
      !transport.empty() && (linear_terms.empty() || any_knows_state(transport));
    traits.stabilization_knows_time =
      !transport.empty() && (any_knows_time(transport) || mean_diffusion().depends_on_time());
    traits.is_quadratic = traits.is_linear_quadratic;
    traits.is_convex &= traits.is_quadratic;
    traits.is_linear_quadratic &= state_bounds.empty();
  }

  std::vector<Integrands *> Problem::all_integrands()
  {
    return list_integrands<Integrands>(*this);
  }

  std::vector<const Integrands *> Problem::all_integrands() const
  {
    return list_integrands<const Integrands>(*this);
  }

  std::vector<Expression> Problem::data_of(const Integrands &part) const
  {
    std::vector<Expression> all = expressions_of(
      {&part.source, &part.laws, &part.weight, &part.control_region, &part.control_factors});
    all.push_back(part.state_cost.expression);
    for (unsigned int c = 0; c < slots.n_components; ++c)
      all.push_back(select(part.weight[c].expression, part.desired_state[c].expression, 0.));
    for (const Expression &datum : control.data_in(part.control_region))
      all.push_back(datum);
    if (&part != &cells)
      return all;

    for (std::size_t c = 0; c < state_bounds.region.size(); ++c)
      for (const Terms *bound : {&state_bounds.lower, &state_bounds.upper})
        all.push_back(select(state_bounds.region[c].expression,
                             (*bound)[c].expression - Expression(state_variable(c)), 0.));
    for (unsigned int c = 0; time && c < slots.n_components; ++c)
      all.insert(all.end(),
                 {time->capacity[c].expression, time->initial_state[c].expression,
                  time->final_weight[c].expression,
                  select(time->final_weight[c].expression, time->final_state[c].expression, 0.)});
    return all;
  }

  std::vector<LinearTerm> Problem::all_linear_terms() const
  {
    std::vector<LinearTerm> terms = linear_terms;
    for (unsigned int c = 0; c < slots.n_primary(); ++c)
      for (unsigned int d = 0; d < convection.size(); ++d)
        terms.push_back(
          {{c, slots.gradient(c, d)},
           {units.adjoint[c] * units.state[c] * convection[d].expression, convection[d].name}});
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
    for (unsigned int c = 0; c < slots.n_primary(); ++c)
      sum = sum + mean_diffusion(c);
    return sum / slots.n_primary();
  }

  Expression Problem::mean_diffusion(const unsigned int component) const
  {
    Expression sum;
    for (unsigned int d = 0; d < slots.dim; ++d)
      sum = sum + diffusion_of(component, d, d);
    return sum / slots.dim;
  }

  std::vector<Requirement> Problem::requirements_that(const bool vary) const
  {
    std::vector<Requirement> found;
    for (const Requirement &requirement : requirements)
      if (const Expression &margin = requirement.margin.expression;
          (margin.depends_on_state() || margin.depends_on_time()) == vary)
        found.push_back(requirement);
    return found;
  }

  std::string Problem::find_idle_control(const Vector &sizes) const
  {
    const std::size_t idle = std::find(sizes.begin(), sizes.end(), 0.) - sizes.begin();
    return idle == sizes.size() ?
             "" :
           control.is_pointwise() ?
             cells.control_region[0].name +
               ": the control acts nowhere, since the region is zero on the whole mesh." :
             control.actuators[idle].shape[0].name +
               ": the shape is zero wherever the control acts.";
  }

  std::vector<unsigned int> Problem::controlled_components() const
  {
    const std::vector<const Integrands *> parts = all_integrands();
    std::vector<unsigned int> found;
    for (unsigned int c = 0; c < slots.n_components; ++c)
      if (control.has_shape_in(c) &&
          std::any_of(parts.begin(), parts.end(), [c](const Integrands *part) {
            return !part->control_region[c].expression.is(0);
          }))
        found.push_back(c);
    return found;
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

  Problem with_inertia(Problem problem, const double share)
  {
    for (unsigned int c = 0; c < problem.inertia.size(); ++c)
      problem.cells.laws[c].expression =
        problem.cells.laws[c].expression + (share - 1) * problem.inertia[c];
    return problem;
  }

  Problem with_gain(Problem problem, const double gain)
  {
    for (BoundaryPart &part : problem.boundary)
      for (unsigned int c = 0; c < problem.slots.n_components; ++c)
        if (Expression &law = part.integrands.laws[c].expression;
            !part.integrands.control_region[c].expression.is(0))
          law = gain / problem.control.gain * law;
    if (problem.is_enclosed)
      {
        Expression &leak_cost = problem.cells.weight[problem.slots.n_primary()].expression;
        leak_cost = std::pow(problem.control.gain / gain, 2) * leak_cost;
      }
    problem.control.gain = gain;
    return problem;
  }
} // namespace mlcontrol
