#include "input/control_setup.h"

#include "base/limits.h"
#include "base/text.h"
#include "input/boundary_parts.h"
#include "input/control_factor.h"
#include "problem/actuators.h"

#include <mlcontrol/input_error.h>

#include <set>
#include <tuple>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    const std::string actuators_key = "Control/Actuators";

    /// Replaces those of some bounds that a key gives.
    void read_bound(Terms &bound, const std::string &key, const LawReader &reader)
    {
      const Terms given =
        reader.is_given(key) ?
          reader.by_component(reader.read(key, Knows::position), Single::for_each) :
          Terms();
      for (unsigned int c = 0; !given.empty() && c < reader.slots.n_primary(); ++c)
        if (!ArrayFormula::is_none(given[c].expression))
          bound[c] = given[c];
    }

    /// So large that the flux gain × (g + u - y) holds y at g + u to seven digits, and no larger,
    /// for the sake of rounding. It holds until with_better_walls() has seen a solution.
    double dirichlet_gain(const Problem &problem,
                          const CoarseMesh &mesh,
                          const std::set<unsigned int> &parts)
    {
      std::vector<Expression> data = expressions_of({&problem.convection});
      Expression diffusion;
      for (const unsigned int c : problem.controlled_components())
        diffusion = diffusion + problem.mean_diffusion(c);
      data.push_back(diffusion / static_cast<double>(problem.controlled_components().size()));
      Evaluator evaluator(data);
      const CellShape &shape = CellShape::of(mesh.shape);
      double largest = 0;
      for (const MacroCell &cell : mesh.cells)
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          if (cell.parts[face] != MacroCell::interior && parts.count(cell.parts[face]) > 0)
            for (const double trial_state : {0., 1.})
              {
                const Coordinates center = shape.center(cell.corners);
                std::vector<double> values = evaluator.at(
                  center, cell.material, std::vector<double>(problem.slots.size(), trial_state));
                values.back() /= 2 * length(center - center_of(cell.corners, shape.faces[face]));
                for (const double value : values)
                  largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
              }
      return 1e6 * (largest > 0 ? largest : 1);
    }

    /// The region has a formula for each component, which is 0 for one that the control leaves
    /// alone.
    void control_dirichlet_values(Problem &problem,
                                  const Terms &region,
                                  const CoarseMesh &mesh,
                                  const std::set<unsigned int> &parts)
    {
      for (const unsigned int p : parts)
        for (unsigned int c = 0; c < region.size(); ++c)
          if (problem.boundary[p].dirichlet[c])
            problem.boundary[p].integrands.control_region[c] = region[c];
      problem.control.place = Control::Place::dirichlet_values;
      problem.control.gain = dirichlet_gain(problem, mesh, parts);
      for (const unsigned int p : parts)
        for (unsigned int c = 0; c < region.size(); ++c)
          if (BoundaryPart &part = problem.boundary[p];
              !part.integrands.control_region[c].expression.is(0))
            {
              const Term &value =
                problem.dirichlet_values[*std::exchange(part.dirichlet[c], std::nullopt)];
              part.integrands.laws[c] = {problem.control.gain *
                                           (Expression(state_variable(c)) - value.expression),
                                         value.name};
            }
    }

    void control_boundary(Problem &problem,
                          const Terms &region,
                          const PartSelection &selection,
                          const LawReader &reader)
    {
      // A part with both kinds of condition counts for its fluxes, unless the control has none of
      // them.
      std::set<unsigned int> with_values;
      std::set<unsigned int> with_fluxes;
      std::set<unsigned int> undecided;
      for (const unsigned int p : selection.parts)
        {
          const BoundaryPart &part = problem.boundary[p];
          bool has_flux = false;
          for (unsigned int c = 0; c < region.size(); ++c)
            has_flux |= !part.dirichlet[c] && !region[c].expression.is(0);
          if (reader.mesh.axis_parts.count(p) == 0)
            (part.n_dirichlet_components() == problem.slots.n_primary() ? with_values :
             has_flux                                                   ? with_fluxes :
                                                                          undecided)
              .insert(p);
        }

      const bool takes_fluxes = selection.has_others || !with_fluxes.empty();
      if (!with_values.empty() && takes_fluxes)
        throw InputError(
          "the control acts through fluxes or through Dirichlet values, not both. But " +
          describe_part(reader.mesh, *with_values.begin()) + " has a Dirichlet condition, and " +
          (with_fluxes.empty() ? "'others' stands for the parts with" :
                                 describe_part(reader.mesh, *with_fluxes.begin()) + " has") +
          " a Flux condition.");
      if (!takes_fluxes && !are_zero(region) && with_values.size() + undecided.size() > 0)
        {
          with_values.insert(undecided.begin(), undecided.end());
          return control_dirichlet_values(problem, region, reader.mesh, with_values);
        }

      for (const unsigned int p : undecided)
        reader.remarks.notice(
          reader.parameters.place("Control/Boundary") +
          ": the control acts through fluxes, so it leaves the Dirichlet values of " +
          describe_part(reader.mesh, p) + " as they are.");
      for (unsigned int p = 0; p < problem.boundary.size(); ++p)
        for (unsigned int c = 0; c < region.size(); ++c)
          if ((selection.parts.count(p) > 0 || selection.has_others) &&
              !problem.boundary[p].dirichlet[c])
            problem.boundary[p].integrands.control_region[c] = region[c];
    }

    /// Once it has its actuators.
    void place_control(Problem &problem, const LawReader &reader)
    {
      const std::string key = "Control/Boundary";
      Terms region =
        reader.by_component(reader.read("Control/Region", Knows::position), Single::for_each);
      problem.cells.control_region = region;
      if (!reader.parameters.is_changed(key))
        return;

      problem.control.place = Control::Place::fluxes;
      for (unsigned int c = 0; c < region.size(); ++c)
        {
          problem.cells.control_region[c].expression = 0.;
          if (!problem.control.has_shape_in(c))
            region[c].expression = 0.;
        }
      reader.parameters.within(key, [&] {
        const PartSelection selection(reader.parameters.text(key), reader.mesh);
        if (selection.names_axis)
          reader.remarks.warn(idle_on_axis(reader.parameters.place(key)));
        control_boundary(problem, region, selection, reader);
      });
    }

    std::vector<Actuator> read_shapes(const LawReader &reader)
    {
      std::vector<std::pair<std::string, NamedFormula>> shapes;
      reader.for_each_item(
        actuators_key, ':', "name: shape", [&](const std::string &name, const std::string &text) {
          shapes.emplace_back(name, reader.parse(actuators_key, text, Knows::position));
        });
      for (const CodedLaw &law : reader.coded.laws)
        if (law.key == actuators_key)
          shapes.emplace_back(law.parts, reader.from_code(law));
      if (shapes.size() > limits::actuators)
        reader.parameters.refuse(
          actuators_key, "there are " + std::to_string(shapes.size()) + ", but at most " +
                           std::to_string(limits::actuators) +
                           " are allowed. Without them, the control is free at every point.");

      constexpr double infinity = std::numeric_limits<double>::infinity();
      std::vector<Actuator> actuators;
      std::set<std::string> names;
      for (auto &[name, shape] : shapes)
        {
          if (name.empty() || !names.insert(name).second)
            reader.parameters.refuse(actuators_key,
                                     name.empty() ? "one has no name." :
                                                    "the name " + quote(name) + " is given twice.");
          if (reader.clock && name == "t")
            reader.parameters.refuse(actuators_key,
                                     "the name 't' is that of the time in history.csv.");
          shape.name += ", " + quote(name);
          actuators.push_back(
            {{-infinity, infinity, 0}, name, reader.by_component(shape, Single::only_zero)});
        }
      return actuators;
    }

    /// Sets a number and a formula of each actuator, from a number or a vector.
    template <typename Choose>
    void read_for_each(std::vector<Actuator> &actuators,
                       const std::string &key,
                       const LawReader &reader,
                       const Choose &members_of)
    {
      if (!reader.is_given(key))
        return;
      const auto [formula, name] = reader.read(key, Knows::position);
      if (!formula.is_number() && formula.extents != std::vector<std::size_t>{actuators.size()})
        throw InputError(name + ": there are " + std::to_string(actuators.size()) +
                         " actuators, so it must be a number or a vector of that length, but is " +
                         formula.describe() + ".");
      for (std::size_t k = 0; k < actuators.size(); ++k)
        if (const Expression &entry = formula.entries[formula.is_number() ? 0 : k];
            !ArrayFormula::is_none(entry))
          {
            const double value = entry.constant_value().value_or(std::nan(""));
            if (!std::isfinite(value) && !entry.depends_only_on_time())
              throw InputError(name + ": an actuator has one value, so it must be a finite number "
                                      "that does not depend on the position.");
            members_of(actuators[k]) = std::pair(value, entry);
          }
    }

    void read_budget(Problem &problem, const LawReader &reader)
    {
      Control &control = problem.control;
      for (const auto &[key, is_exact] :
           {std::pair("Control/Budget", false), {"Control/Total", true}})
        {
          if (!reader.is_given(key))
            continue;
          const Term limit = reader.number(reader.read(key, Knows::position));
          if (ArrayFormula::is_none(limit.expression))
            continue;
          if (control.budget)
            reader.parameters.refuse(
              key,
              "Control/Budget is given too. The integral has a most or an exact value, not both.");
          control.budget = {limit.expression.constant_value().value_or(std::nan("")), is_exact,
                            limit.name};
          if (!std::isfinite(control.budget->limit))
            throw InputError(limit.name + ": it limits an integral, so it must be a finite number "
                                          "that depends neither on the position nor on the time.");
        }

      const std::vector<unsigned int> components = problem.controlled_components();
      if (control.budget && components.size() > 1)
        throw InputError(control.budget->name + ": the control acts on " +
                         std::to_string(components.size()) +
                         " components, whose integrals may differ in their units. Leave it one "
                         "with Control/Region.");
    }

    void read_values(Problem &problem, const LawReader &reader)
    {
      const std::string nominal_key = "Control/Nominal value";
      std::vector<Actuator> &actuators = problem.control.actuators;
      const std::string exact_key = "Exact solution/Control";
      if (actuators.empty())
        {
          read_bound(problem.control.lower_bound, "Control/Lower bound", reader);
          read_bound(problem.control.upper_bound, "Control/Upper bound", reader);
          if (reader.is_given(nominal_key))
            problem.control.nominal =
              reader.by_component(reader.read(nominal_key, Knows::position), Single::for_each);
          if (reader.is_given(exact_key))
            problem.control.exact =
              reader.by_component(reader.read(exact_key, Knows::position), Single::only_zero);
          return;
        }

      problem.control.lower_bound = problem.control.upper_bound = Terms(problem.slots.n_components);
      problem.control.exact.resize(reader.is_given(exact_key) ? problem.slots.n_components : 0);
      read_for_each(actuators, "Control/Lower bound", reader,
                    [](Actuator &at) { return std::tie(at.lower_bound, at.formulas.lower_bound); });
      read_for_each(actuators, "Control/Upper bound", reader,
                    [](Actuator &at) { return std::tie(at.upper_bound, at.formulas.upper_bound); });
      read_for_each(actuators, nominal_key, reader,
                    [](Actuator &at) { return std::tie(at.nominal, at.formulas.nominal); });
      read_for_each(actuators, exact_key, reader,
                    [](Actuator &at) { return std::tie(at.exact_value, at.exact_formula); });
      for (const Actuator &actuator : actuators)
        if (actuator.lower_bound > actuator.upper_bound)
          reader.parameters.refuse("Control/Lower bound",
                                   "the bounds cross: for " + quote(actuator.name) +
                                     " the lower bound is above the upper bound.");
      find_supports(actuators, reader.mesh);
    }
  } // namespace

  void set_control(Problem &problem, const LawReader &reader)
  {
    problem.control.actuators = read_shapes(reader);
    problem.control.is_constant = problem.time && reader.is_given("Control/Constant in time");
    place_control(problem, reader);
    if (controls_diffusion(reader) && problem.control.is_pointwise())
      reader.parameters.refuse(
        "Control/Acts on",
        "a control in the diffusion needs Control/Actuators, such as one for each material. Left "
        "free at every point it has no optimum, and breaks up into ever finer layers.");
    read_values(problem, reader);
    set_control_factor(problem, reader);
    read_budget(problem, reader);
  }

  void set_state_bounds(Problem &problem, const LawReader &reader)
  {
    const std::string lower_key = "State bounds/Lower bound";
    const std::string upper_key = "State bounds/Upper bound";
    const std::string region_key = "State bounds/Region";
    if (!reader.is_given(lower_key) && !reader.is_given(upper_key))
      {
        if (reader.is_given(region_key))
          reader.remarks.notice(reader.parameters.place(region_key) +
                                " does not apply, since there is no bound on the state.");
        return;
      }
    constexpr double infinity = std::numeric_limits<double>::infinity();
    StateBounds &bounds = problem.state_bounds;
    bounds.lower.assign(problem.slots.n_components, {-infinity, ""});
    bounds.upper.assign(problem.slots.n_components, {infinity, ""});
    read_bound(bounds.lower, lower_key, reader);
    read_bound(bounds.upper, upper_key, reader);
    bounds.region = reader.by_component(reader.read(region_key, Knows::position), Single::for_each);
  }
} // namespace mlcontrol
