#include "input/equation_setup.h"

#include "input/control_factor.h"
#include "input/derivative_check.h"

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

    /// F = κ∇y goes into A unless κ depends on the state, or is only a part of the diffusion.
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
        is_controlled || std::any_of(formula.entries.begin(), formula.entries.end(),
                                     std::mem_fn(&Expression::depends_on_state));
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

    std::vector<bool> set_typed_equation(Problem &problem, const LawReader &reader)
    {
      set_diffusion(problem, reader.read(diffusion_key, Knows::state_and_gradient),
                    controls_diffusion(reader));
      const NamedFormula reaction = reader.read(reaction_key, Knows::state_and_gradient);
      if (reader.parameters.is_changed(reaction_key))
        reader.require_state_for_y(reaction);
      problem.cells.laws[0] = reader.number(reaction);
      return {!problem.cells.laws[0].expression.derivative().is(0)};
    }

    std::vector<bool>
    set_coded_equation(Problem &problem, const CodedEquation &equation, const LawReader &reader)
    {
      for (const std::string &key : {diffusion_key, reaction_key})
        if (reader.is_given(key))
          reader.parameters.refuse(key, "this application defines its whole equation in C++, so it "
                                        "would be ignored. Remove it.");
      if (!equation.terms)
        throw InputError("Equation::flux is not set, but an elliptic equation needs one.");

      const Slots &slots = problem.slots;
      const Expression all = reader.call(equation.terms);
      Terms terms;
      for (unsigned int slot = 0; slot < slots.size(); ++slot)
        terms.push_back(
          {all.output(slot), slots.is_value(slot) ? "Equation::reaction" : "Equation::flux"});
      check_derivatives(terms, slots.size(), reader.mesh);

      if (equation.is_linear)
        {
          check_linearity(terms, slots.size(), reader.mesh);
          for (unsigned int row = 0; row < slots.size(); ++row)
            {
              const auto &[law, name] = terms[row];
              Term &source = problem.cells.source[row];
              source = {source.expression - law.at_state({}),
                        source.expression.is(0) ? name : source.name};
              for (unsigned int column = 0; column < slots.size(); ++column)
                problem.linear_terms.push_back(
                  {{row, column}, {law.derivative(column).at_state({}), name}});
            }
        }
      else
        problem.cells.laws = terms;

      std::vector<bool> has_reaction(slots.n_components);
      for (unsigned int c = 0; c < slots.n_components; ++c)
        has_reaction[c] = varies_anywhere(terms[c].expression, slots.n_components, reader.mesh);
      return has_reaction;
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
      if (!are_zero(entries_of(b)))
        problem.convection = entries_of(b);
    }

    void find_transport(Problem &problem, const CoarseMesh &mesh)
    {
      const Slots &slots = problem.slots;
      std::vector<Expression> speeds;
      for (unsigned int slot = slots.n_components; slot < slots.size(); ++slot)
        speeds.push_back(
          problem.whole_law(MacroCell::interior, slots.component(slot)).derivative(slot));

      // Of a law in C++, only its values tell.
      const bool is_typed = !problem.diffusion.empty();
      if (!problem.convection.empty() ||
          (is_typed ? slots.knows_gradient(problem.cells.laws[0].expression) :
                      shows_anywhere(speeds, slots.size(), mesh)))
        problem.transport = speeds;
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

  std::vector<bool> set_equation(Problem &problem, const LawReader &reader)
  {
    const Terms source =
      reader.by_component(reader.read("State equation/Source", Knows::position), Single::only_zero);
    std::copy(source.begin(), source.end(), problem.cells.source.begin());
    if (const std::string key = "State equation/Convection"; reader.is_given(key))
      set_convection(problem, reader.read(key, Knows::position));
    set_state_cost(problem, reader);
    std::vector<bool> has_reaction = reader.coded.equation ?
                                       set_coded_equation(problem, *reader.coded.equation, reader) :
                                       set_typed_equation(problem, reader);
    find_transport(problem, reader.mesh);
    return has_reaction;
  }
} // namespace mlcontrol
