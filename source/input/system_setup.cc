#include "input/system_setup.h"

#include "input/control_factor.h"
#include "input/derivative_check.h"
#include "input/elasticity.h"
#include "input/flow.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    const std::string section = "State equation/";

    Terms coded_laws(const CodedEquation &equation, const LawReader &reader)
    {
      reader.refuse_given(
        {section + "Model", section + "Diffusion", section + "Flux", section + "Reaction"},
        "this application defines its whole equation in C++");
      if (!equation.terms)
        throw InputError("Equation::flux is not set, but an elliptic equation needs one.");

      const Slots &slots = reader.slots;
      const Expression all = reader.call(equation.terms);
      Terms laws;
      for (unsigned int slot = 0; slot < slots.size(); ++slot)
        laws.push_back(
          {all.output(slot), slots.is_value(slot) ? "Equation::reaction" : "Equation::flux"});
      check_derivatives(laws, slots.size(), reader.mesh);
      if (equation.is_linear)
        check_linearity(laws, slots.size(), reader.mesh);
      return laws;
    }

    Terms typed_flux(const LawReader &reader)
    {
      reader.refuse_given({section + "Diffusion"}, "State equation/Flux takes its place");
      const Slots &slots = reader.slots;
      const auto [formula, name] = reader.read(section + "Flux", Knows::state_and_gradient);
      if (formula.extents != std::vector<std::size_t>{slots.n_components, slots.dim} &&
          (slots.n_components > 1 || formula.extents != std::vector<std::size_t>{slots.dim}))
        throw InputError(name +
                         ": it needs a row for each component and a column for each direction, "
                         "which is a matrix of " +
                         std::to_string(slots.n_components) + " by " + std::to_string(slots.dim) +
                         ", but is " + formula.describe() + ".");
      if (std::none_of(formula.entries.begin(), formula.entries.end(),
                       [&](const Expression &entry) { return slots.knows_gradient(entry); }))
        throw InputError(
          name + ": it does not depend on the state's gradient, so the equation is not elliptic.");

      Terms laws(slots.n_components);
      for (const Expression &entry : formula.entries)
        laws.push_back({entry, name});
      return laws;
    }

    Terms typed_diffusion(Problem &problem, const LawReader &reader)
    {
      const Slots &slots = reader.slots;
      const NamedFormula given = reader.read(section + "Diffusion", Knows::state_and_gradient);
      if (given.formula.extents.size() > 1)
        throw InputError(
          given.name +
          ": for a system it is a number, or a vector with one for each component. For "
          "a matrix, write the flux out in State equation/Flux.");
      const Terms kappa = reader.by_component(given, Single::for_each);
      Terms laws(slots.n_components);
      for (unsigned int c = 0; c < slots.n_components; ++c)
        {
          for (unsigned int d = 0; d < slots.dim; ++d)
            laws.push_back({kappa[c].expression * Expression(state_variable(slots.gradient(c, d))),
                            kappa[c].name});
          if (!controls_diffusion(reader))
            problem.requirements.push_back({kappa[c]});
        }
      return laws;
    }

    Terms model_laws(Problem &problem, const LawReader &reader)
    {
      reader.refuse_given({section + "Diffusion", section + "Flux", section + "Convection"},
                          "State equation/Model gives the equation");
      if (controls_diffusion(reader))
        reader.parameters.refuse(
          "Control/Acts on", "it would add u ∇y to the stress, which is no change of a material. "
                             "It works only with State equation/Model = diffusion.");
      return reader.kind.is_flow() ? flow_laws(problem, reader) : elastic_laws(problem, reader);
    }

    Terms typed_laws(Problem &problem, const LawReader &reader)
    {
      Terms laws = reader.kind.model != Model::diffusion ? model_laws(problem, reader) :
                   reader.is_given(section + "Flux")     ? typed_flux(reader) :
                                                           typed_diffusion(problem, reader);
      const NamedFormula given = reader.read(section + "Reaction", Knows::state_and_gradient);
      reader.require_state_for_y(given);
      const Terms reaction = reader.by_component(given, Single::only_zero);
      for (unsigned int c = 0; c < reaction.size(); ++c)
        if (!reaction[c].expression.is(0))
          laws[c] = {laws[c].expression + reaction[c].expression, reaction[c].name};
      return laws;
    }

    /// Into A, and their constant parts into the source.
    void set_linear_laws(Problem &problem, const Terms &laws)
    {
      for (unsigned int row = 0; row < laws.size(); ++row)
        {
          const auto &[law, name] = laws[row];
          Term &source = problem.cells.source[row];
          if (const Expression constant = law.at_state({}); !constant.is(0))
            source = {source.expression - constant, source.expression.is(0) ? name : source.name};
          for (unsigned int column = 0; column < laws.size(); ++column)
            if (const Expression slope = law.derivative(column).at_state({}); !slope.is(0))
              problem.linear_terms.push_back({{row, column}, {slope, name}});
        }
    }
  } // namespace

  void set_system(Problem &problem, const LawReader &reader)
  {
    const std::optional<CodedEquation> &coded = reader.coded.equation;
    const Terms laws = coded ? coded_laws(*coded, reader) : typed_laws(problem, reader);
    if (std::all_of(laws.begin(), laws.end(), [&](const Term &law) {
          return (coded ?
                    coded->is_linear :
                    !controls_diffusion(reader) && is_linear(law.expression, problem.slots)) &&
                 !slopes_know_time(law.expression, problem.slots);
        }))
      set_linear_laws(problem, laws);
    else
      problem.cells.laws = laws;

    // Stokes's operator is assembled once, and only what inertia adds for each state.
    for (unsigned int c = 0; c < problem.inertia.size(); ++c)
      problem.cells.laws[c] = {problem.cells.laws[c].expression + problem.inertia[c],
                               reader.parameters.place(section + "Density")};

    if (problem.is_axisymmetric() && problem.slots.n_primary() > 1 &&
        reader.kind.model == Model::diffusion)
      reader.remarks.warn(reader.parameters.place("Mesh/Coordinates") +
                          ": on an axisymmetric mesh, each component of this system is taken as a "
                          "scalar, such as a temperature. If some form a vector, as "
                          "a displacement does, its equation must bring its own hoop terms. The "
                          "choices of State equation/Model have them.");
  }
} // namespace mlcontrol
