#include "input/problem_setup.h"

#include "base/files.h"
#include "base/limits.h"
#include "base/text.h"
#include "input/boundary_parts.h"
#include "input/derivative_check.h"
#include "problem/data_table.h"
#include "problem/formula.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    const std::string dirichlet_key = "Boundary conditions/Dirichlet";
    const std::string flux_key = "Boundary conditions/Flux";
    const std::string reaction_key = "State equation/Reaction";
    const std::string boundary_term_key = "Objective/Boundary term";

    struct BoundaryLaw
    {
      std::string key;
      PartSelection selection;
      Term term;
    };

    bool varies_with_state(const Term &term)
    {
      return !term.expression.derivative().is(0);
    }

    class ProblemBuilder
    {
    public:
      ProblemBuilder(const internal::Parameters &parameters,
                     const CoarseMesh &mesh,
                     const std::vector<CodedLaw> &coded_laws)
        : parameters(parameters)
        , mesh(mesh)
        , coded_laws(coded_laws)
        , vocabulary(mesh.dim(), mesh.overlaps)
      {
      }

      Problem build() &&
      {
        problem.control_cost = parameters.number("Objective/Control cost");
        if (!(problem.control_cost >= 1e-150))
          parameters.refuse("Objective/Control cost", "it must be positive.");
        problem.sparsity_cost = parameters.number("Objective/Sparsity cost");
        define_names();

        problem.diffusion = term("State equation/Diffusion");
        problem.cells.reaction = term(reaction_key);
        problem.cells.source = term("State equation/Source");
        problem.cells.desired_state = term("Objective/Desired state");
        problem.cells.weight = term("Objective/Weight");
        problem.lower_bound = optional_term("Control/Lower bound").value_or(problem.lower_bound);
        problem.upper_bound = optional_term("Control/Upper bound").value_or(problem.upper_bound);
        problem.exact_control = optional_term("Exact solution/Control");
        problem.exact_state = optional_term("Exact solution/State");
        problem.exact_adjoint = optional_term("Exact solution/Adjoint");

        set_boundary_conditions();
        set_boundary_costs();
        place_control();
        check_regular();
        return std::move(problem);
      }

    private:
      /// Calls visit(left, right) for each item of "left <mark> right; ...".
      void for_each_item(
        const std::string &key,
        const char mark,
        const std::string &form,
        const std::function<void(const std::string &, const std::string &)> &visit) const
      {
        parameters.within(key, [&] {
          for (const std::string &item : split(parameters.text(key), ';'))
            if (const std::size_t position = item.find(mark); position != std::string::npos)
              visit(trim(item.substr(0, position)), trim(item.substr(position + 1)));
            else if (!item.empty())
              throw InputError(quote(item) + " is not of the form '" + form + "'.");
        });
      }

      void define_names()
      {
        vocabulary.define("alpha", problem.control_cost);
        for (auto [id, name] : mesh.material_names)
          {
            std::replace_if(
              name.begin(), name.end(), [](const char c) { return !is_name_character(c); }, '_');
            if (is_valid_name(name) && !vocabulary.is_defined(name))
              vocabulary.define(name, id);
          }

        for_each_item("Data", ':', "name: file.csv",
                      [this](const std::string &name, const std::string &file) {
                        DataTable table(read_file(file, limits::data_file_bytes, parameters.ranks),
                                        file, mesh.dim());
                        const std::array<Coordinates, 2> box = mesh.bounding_box();
                        table.check_covers(box[0], box[1]);
                        vocabulary.define(name, DataTable::as_expression(std::move(table)));
                      });
        for_each_item("Definitions", '=', "name = formula",
                      [this](const std::string &name, const std::string &formula) {
                        try
                          {
                            vocabulary.define(name, parse_formula(formula, vocabulary));
                          }
                        catch (const InputError &error)
                          {
                            throw InputError("in the definition of " + quote(name) + ": " +
                                             error.what());
                          }
                      });
      }

      Term formula(const std::string &key, const std::string &text) const
      {
        const Expression expression = parse_formula(text, vocabulary);
        const bool has_state = expression.depends_on(Variable::state);
        const bool needs_state = key == reaction_key || key == boundary_term_key;
        if (has_state && !needs_state && key != flux_key)
          throw InputError(
            "it cannot depend on 'state'. Only Reaction, Flux and Boundary term can.");
        if (needs_state && !has_state && expression.depends_on(Variable::y))
          throw InputError("it depends on the coordinate y but not on 'state'. Write 'state' for "
                           "the state; a reaction without it belongs in the Source.");
        return {expression, parameters.place(key)};
      }

      Term coded(const CodedLaw &law) const
      {
        const std::string name = law.key + " (in C++)";
        if (!law.function)
          return {law.constant, name};
        const Expression state = law.function->derivative ? Expression(Variable::state) : 0.;
        Term result = {
          Expression(law.function, {Expression(Variable::x), Expression(Variable::y),
                                    Expression(Variable::z), vocabulary.material(), state}),
          name};
        if (law.function->derivative)
          check_derivatives(result, mesh);
        return result;
      }

      const CodedLaw *find_coded(const std::string &key) const
      {
        const auto law = std::find_if(coded_laws.begin(), coded_laws.end(),
                                      [&](const CodedLaw &l) { return l.key == key; });
        return law == coded_laws.end() ? nullptr : &*law;
      }

      Term term(const std::string &key) const
      {
        const CodedLaw *law = find_coded(key);
        if (law != nullptr && parameters.is_changed(key))
          parameters.refuse(
            key, "this application defines it in C++, so the formula would be ignored. Remove it.");
        if (law != nullptr)
          return coded(*law);
        Term result;
        parameters.within(key, [&] { result = formula(key, parameters.text(key)); });
        return result;
      }

      std::optional<Term> optional_term(const std::string &key) const
      {
        const std::string text = lower_case(parameters.text(key));
        return find_coded(key) != nullptr || (!text.empty() && text != "none") ?
                 std::optional(term(key)) :
                 std::nullopt;
      }

      /// The laws of some keys, with `others` standing for the parts that none of them names.
      std::vector<BoundaryLaw> boundary_laws(const std::vector<std::string> &keys) const
      {
        std::vector<BoundaryLaw> laws;
        for (const std::string &key : keys)
          {
            for_each_item(key, ':', "parts: formula",
                          [&](const std::string &parts, const std::string &text) {
                            laws.push_back({key, {parts, mesh}, formula(key, text)});
                          });
            for (const CodedLaw &law : coded_laws)
              if (law.key == key)
                parameters.within(key, [&] {
                  laws.push_back({key, {law.parts, mesh}, coded(law)});
                });
          }
        for (unsigned int part = 0; part < mesh.parts.size(); ++part)
          if (std::none_of(laws.begin(), laws.end(), [part](const BoundaryLaw &law) {
                return law.selection.parts.count(part) > 0;
              }))
            for (BoundaryLaw &law : laws)
              if (law.selection.has_others)
                law.selection.parts.insert(part);
        return laws;
      }

      void set_boundary_conditions()
      {
        std::vector<BoundaryLaw> laws = boundary_laws({dirichlet_key, flux_key});
        if (laws.empty())
          laws.push_back({dirichlet_key, {"all", mesh}, {0., dirichlet_key}});

        problem.boundary.resize(mesh.parts.size());
        std::vector<bool> has_condition(mesh.parts.size());
        for (const BoundaryLaw &law : laws)
          {
            for (const unsigned int part : law.selection.parts)
              {
                if (has_condition[part])
                  parameters.refuse(law.key, "the boundary part " + describe_part(mesh, part) +
                                               " has two conditions, but needs exactly one.");
                has_condition[part] = true;
                Integrands &terms = problem.boundary[part].integrands;
                if (law.key == dirichlet_key)
                  problem.boundary[part].dirichlet = problem.dirichlet_values.size();
                else if (law.term.expression.depends_on(Variable::state))
                  terms.reaction = {-law.term.expression, law.term.name};
                else
                  terms.source = law.term;
              }
            if (law.key == dirichlet_key)
              problem.dirichlet_values.push_back(law.term);
          }

        std::vector<std::string> missing;
        for (unsigned int part = 0; part < mesh.parts.size(); ++part)
          if (!has_condition[part])
            missing.push_back(describe_part(mesh, part));
        if (!missing.empty())
          parameters.refuse(laws[0].key, "no condition is given for " + join(missing) +
                                           ". Every part needs one; 'others: 0' covers the rest.");
      }

      void set_boundary_costs()
      {
        for (const BoundaryLaw &law : boundary_laws({boundary_term_key}))
          for (const unsigned int part : law.selection.parts)
            {
              Term &cost = problem.boundary[part].integrands.state_cost;
              cost = {cost.expression + law.term.expression, law.term.name};
            }
      }

      void place_control()
      {
        const std::string key = "Control/Boundary";
        const Term region = term("Control/Region");
        problem.cells.control_region = region;
        if (!parameters.is_changed(key))
          return;

        problem.cells.control_region.expression = 0.;
        parameters.within(key, [&] {
          const PartSelection selection(parameters.text(key), mesh);
          for (unsigned int part = 0; part < mesh.parts.size(); ++part)
            {
              const bool is_dirichlet = problem.boundary[part].dirichlet.has_value();
              const bool is_named = selection.parts.count(part) > 0;
              if (is_named && is_dirichlet)
                throw InputError("the control acts through the flux, but " +
                                 describe_part(mesh, part) +
                                 " has a Dirichlet condition. Give it a Flux condition.");
              if (is_named || (selection.has_others && !is_dirichlet))
                problem.boundary[part].integrands.control_region = region;
            }
        });
      }

      void check_regular() const
      {
        if (varies_with_state(problem.cells.reaction))
          return;
        std::vector<bool> anchors;
        for (const BoundaryPart &part : problem.boundary)
          anchors.push_back(part.dirichlet || varies_with_state(part.integrands.reaction));

        const std::vector<std::size_t> components = mesh.components();
        std::set<std::size_t> anchored;
        for (std::size_t c = 0; c < mesh.cells.size(); ++c)
          for (const int part : mesh.cells[c].parts)
            if (part != MacroCell::interior && anchors[part])
              anchored.insert(components[c]);
        for (std::size_t c = 0; c < mesh.cells.size(); ++c)
          if (anchored.count(components[c]) == 0)
            parameters.refuse(
              flux_key,
              "the state equation is singular" +
                (anchored.empty() ? "" :
                                    " on the separate piece of the mesh at " +
                                      format_point(mesh.cells[c].corners[0], mesh.dim())) +
                ": it needs a Dirichlet part, or a reaction or flux that depends on 'state'.");
      }

      const internal::Parameters &parameters;
      const CoarseMesh &mesh;
      const std::vector<CodedLaw> &coded_laws;
      Vocabulary vocabulary;
      Problem problem;
    };
  } // namespace

  Problem make_problem(const internal::Parameters &parameters,
                       const CoarseMesh &mesh,
                       const std::vector<CodedLaw> &coded_laws)
  {
    return ProblemBuilder(parameters, mesh, coded_laws).build();
  }
} // namespace mlcontrol
