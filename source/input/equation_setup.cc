#include "input/equation_setup.h"

#include "input/control_factor.h"
#include "input/derivative_check.h"
#include "input/system_setup.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    const std::string diffusion_key = "State equation/Diffusion";
    const std::string reaction_key = "State equation/Reaction";

    Terms entries_of(const NamedFormula &law)
    {
      Terms terms;
      for (const Expression &entry : law.formula.entries)
        terms.push_back({entry, law.name});
      return terms;
    }

    /// F = κ∇y goes into A unless κ depends on the state or the time, or is only a part of the
    /// diffusion.
    void set_diffusion(Problem &problem, const NamedFormula &kappa, const bool is_controlled)
    {
      const Slots &slots = problem.slots;
      const ArrayFormula &formula = kappa.formula;
      if (!formula.is_number() && formula.extents != std::vector<std::size_t>{slots.dim, slots.dim})
        throw InputError(kappa.name + ": it must be a number or a matrix of " +
                         std::to_string(slots.dim) + " by " + std::to_string(slots.dim) +
                         ", but is " + formula.describe() + ".");
      problem.diffusion = entries_of(kappa);

      const bool is_nonlinear =
        is_controlled || any_knows_time(formula.entries) || any_knows_state(formula.entries);
      for (unsigned int d = 0; d < slots.dim; ++d)
        for (unsigned int e = 0; e < slots.dim; ++e)
          {
            if (formula.is_number() && d != e)
              continue;
            const Term &entry = problem.diffusion[formula.is_number() ? 0 : d * slots.dim + e];
            const Coupling coupling = {slots.gradient(0, d), slots.gradient(0, e)};
            Term &flux = problem.cells.laws[coupling.row];
            if (is_nonlinear)
              flux = {flux.expression +
                        entry.expression * Expression(state_variable(coupling.column)),
                      entry.name};
            else
              problem.linear_terms.push_back({coupling, entry});
          }
    }

    void set_scalar_equation(Problem &problem, const LawReader &reader)
    {
      set_diffusion(problem, reader.read(diffusion_key, Knows::state_and_gradient),
                    controls_diffusion(reader));
      const NamedFormula reaction = reader.read(reaction_key, Knows::state_and_gradient);
      if (reader.parameters.is_changed(reaction_key))
        reader.require_state_for_y(reaction);
      problem.cells.laws[0] = reader.number(reaction);
    }

    void set_convection(Problem &problem, const NamedFormula &b)
    {
      if (b.formula.is_number() && b.formula.entries[0].is(0))
        return;
      if (b.formula.extents != std::vector<std::size_t>{problem.slots.dim})
        throw InputError(b.name + ": it must be a vector of length " +
                         std::to_string(problem.slots.dim) + ", such as " +
                         (problem.slots.dim == 2 ? "[1, 0]" : "[1, 0, 0]") + ", but is " +
                         b.formula.describe() + ".");
      if (are_zero(entries_of(b)))
        return;
      problem.convection = entries_of(b);
      for (unsigned int d = 0; d < problem.slots.dim; ++d)
        problem.derived_fields.push_back(
          {problem.convection[d].expression, std::string("convection_") + "xyz"[d]});
    }

    void find_transport(Problem &problem, const LawReader &reader)
    {
      const Slots &slots = problem.slots;
      std::vector<Expression> speeds;
      for (unsigned int slot = slots.n_components; slot < slots.size(); ++slot)
        speeds.push_back(
          problem.whole_law(MacroCell::interior, slots.component(slot)).derivative(slot));
      if (!problem.convection.empty() || reader.shows(speeds))
        problem.transport = speeds;
    }

    /// A is assembled once, with a stabilisation that follows the transport and the diffusion. If
    /// those change with the time, it can have nothing that is tested so.
    void keep_stiffness_constant(Problem &problem)
    {
      problem.classify();
      if (!problem.traits.stabilization_knows_time)
        return;
      std::vector<LinearTerm> kept;
      for (const LinearTerm &term : problem.all_linear_terms())
        if (Term &law = problem.cells.laws[term.coupling.row];
            problem.slots.is_value(term.coupling.row))
          law = {law.expression +
                   term.coefficient.expression * Expression(state_variable(term.coupling.column)),
                 law.expression.is(0) ? term.coefficient.name : law.name};
        else
          kept.push_back(term);
      problem.linear_terms = kept;
      problem.convection.clear();
    }

    void set_state_cost(Problem &problem, const LawReader &reader)
    {
      const NamedFormula typed = reader.read("Objective/Domain term", Knows::state_and_gradient);
      reader.require_state_for_y(typed);
      Term &cost = problem.cells.state_cost = reader.number(typed);
      if (!reader.coded.equation || !reader.coded.equation->cost)
        return;
      const Term coded = {reader.call(reader.coded.equation->cost), "Equation::cost"};
      check_derivatives({coded}, problem.slots.size(), reader.mesh);
      cost = {cost.expression + coded.expression,
              cost.expression.is(0) ? coded.name : cost.name + " or " + coded.name};
    }
  } // namespace

  void set_equation(Problem &problem, const LawReader &reader)
  {
    const Terms source =
      reader.by_component(reader.read("State equation/Source", Knows::position), Single::only_zero);
    std::copy(source.begin(), source.end(), problem.cells.source.begin());
    if (const std::string key = "State equation/Convection"; reader.is_given(key))
      set_convection(problem, reader.read(key, Knows::position));
    set_state_cost(problem, reader);
    if (reader.kind.model != Model::elasticity)
      reader.refuse_given({"State equation/Young modulus", "State equation/Poisson ratio"},
                          "State equation/Model is not elasticity");
    if (!reader.kind.is_flow())
      reader.refuse_given({"State equation/Viscosity", "State equation/Density"},
                          "State equation/Model is no flow");
    if (reader.coded.equation || problem.slots.n_components > 1 ||
        reader.is_given("State equation/Flux"))
      set_system(problem, reader);
    else
      set_scalar_equation(problem, reader);

    // A hoop stress knows its own component's gradient, but carries nothing along. Mixed elements
    // are not stabilised.
    if (reader.kind.model == Model::diffusion && problem.slots.n_pressures == 0)
      find_transport(problem, reader);
    keep_stiffness_constant(problem);
  }
} // namespace mlcontrol
