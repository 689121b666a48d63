#include "input/boundary_setup.h"

#include "base/text.h"
#include "input/boundary_parts.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    const std::string dirichlet_key = "Boundary conditions/Dirichlet";
    const std::string flux_key = "Boundary conditions/Flux";
    const std::string boundary_term_key = "Objective/Boundary term";

    struct BoundaryLaw
    {
      std::string key;
      PartSelection selection;
      NamedFormula law;
    };

    std::vector<BoundaryLaw> read_laws(const std::vector<std::string> &keys,
                                       const LawReader &reader)
    {
      std::vector<BoundaryLaw> laws;
      for (const std::string &key : keys)
        {
          reader.for_each_item(
            key, ':', "parts: formula", [&](const std::string &parts, const std::string &text) {
              laws.push_back(
                {key,
                 {parts, reader.mesh},
                 reader.parse(key, text, key == dirichlet_key ? Knows::position : Knows::state)});
            });
          for (const CodedLaw &law : reader.coded.laws)
            if (law.key == key)
              reader.parameters.within(key, [&] {
                laws.push_back({key, {law.parts, reader.mesh}, reader.from_code(law)});
              });
        }
      return laws;
    }

    /// Lets `others` stand for the parts that none of the laws names.
    void resolve_others(std::vector<BoundaryLaw> &laws, const CoarseMesh &mesh)
    {
      for (unsigned int part = 0; part < mesh.parts.size(); ++part)
        if (mesh.axis_parts.count(part) == 0 &&
            std::none_of(laws.begin(), laws.end(), [part](const BoundaryLaw &law) {
              return law.selection.parts.count(part) > 0;
            }))
          for (BoundaryLaw &law : laws)
            if (law.selection.has_others)
              law.selection.parts.insert(part);
    }

    void set_conditions(Problem &problem,
                        const unsigned int c,
                        const std::vector<BoundaryLaw> &all_laws,
                        const LawReader &reader)
    {
      const CoarseMesh &mesh = reader.mesh;
      std::vector<BoundaryLaw> laws;
      for (const BoundaryLaw &law : all_laws)
        if (const Term term = reader.by_component(law.law, Single::only_zero)[c];
            !ArrayFormula::is_none(term.expression))
          laws.push_back({law.key, law.selection, {term.expression, term.name}});
      resolve_others(laws, mesh);

      std::vector<bool> has_condition(mesh.parts.size());
      for (const BoundaryLaw &law : laws)
        {
          const Term term = reader.number(law.law);
          if (law.selection.names_axis &&
              (law.key == dirichlet_key ? problem.slots.n_components == 1 : !term.expression.is(0)))
            reader.remarks.warn(idle_on_axis(term.name));
          for (const unsigned int part : law.selection.parts)
            {
              // Only a system may need a value on the axis, for a radial component.
              if (mesh.axis_parts.count(part) > 0 && problem.slots.n_components == 1)
                continue;
              if (has_condition[part])
                reader.parameters.refuse(law.key, "the boundary part " + describe_part(mesh, part) +
                                                    " has two conditions" +
                                                    problem.for_component(c) +
                                                    ", but needs exactly one.");
              has_condition[part] = true;
              Integrands &terms = problem.boundary[part].integrands;
              if (law.key == dirichlet_key)
                problem.boundary[part].dirichlet[c] = problem.dirichlet_values.size();
              else if (term.expression.depends_on_state())
                terms.laws[c] = {-term.expression, term.name};
              else
                terms.source[c] = term;
            }
          if (law.key == dirichlet_key)
            problem.dirichlet_values.push_back(term);
        }

      // A vector on the axis points along it.
      for (const unsigned int part : mesh.axis_parts)
        if (c == 0 && problem.components.form_a_vector && !problem.boundary[part].dirichlet[c])
          {
            problem.boundary[part].dirichlet[c] = problem.dirichlet_values.size();
            problem.dirichlet_values.push_back({0., dirichlet_key});
          }

      std::vector<std::string> missing;
      for (unsigned int part = 0; part < mesh.parts.size(); ++part)
        if (!has_condition[part] && mesh.axis_parts.count(part) == 0)
          missing.push_back(describe_part(mesh, part));
      if (!missing.empty())
        reader.parameters.refuse(
          all_laws[0].key, "no condition is given" + problem.for_component(c) +
                             (problem.slots.n_components > 1 ? " on " : " for ") + join(missing) +
                             ". Every part needs one; 'others: 0' covers the rest.");
    }

    void set_costs(Problem &problem, const LawReader &reader)
    {
      std::vector<BoundaryLaw> laws = read_laws({boundary_term_key}, reader);
      resolve_others(laws, reader.mesh);
      for (const BoundaryLaw &law : laws)
        {
          if (law.law.name == reader.parameters.place(boundary_term_key))
            reader.require_state_for_y(law.law);
          const Term term = reader.number(law.law);
          if (law.selection.names_axis && !term.expression.is(0))
            reader.remarks.warn(idle_on_axis(term.name));
          for (const unsigned int part : law.selection.parts)
            {
              Term &cost = problem.boundary[part].integrands.state_cost;
              cost = {cost.expression + term.expression, term.name};
            }
        }
    }
  } // namespace

  void set_boundary(Problem &problem, const LawReader &reader)
  {
    std::vector<BoundaryLaw> laws = read_laws({dirichlet_key, flux_key}, reader);
    if (laws.empty())
      laws.push_back({dirichlet_key, {"all", reader.mesh}, {Expression(), dirichlet_key}});
    const unsigned int n = problem.slots.n_components;
    problem.boundary.assign(reader.mesh.parts.size(), {std::vector<std::optional<unsigned int>>(n),
                                                       Integrands(problem.slots)});
    for (unsigned int c = 0; c < problem.slots.n_primary(); ++c)
      set_conditions(problem, c, laws, reader);
    set_costs(problem, reader);
  }
} // namespace mlcontrol
