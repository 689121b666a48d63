#include "input/law_reader.h"

#include "base/text.h"
#include "input/coded_time.h"
#include "input/derivative_check.h"
#include "problem/formula.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  LawReader::LawReader(const internal::Parameters &parameters,
                       const CoarseMesh &mesh,
                       const CodedInput &coded,
                       const double control_cost,
                       Remarks &remarks)
    : parameters(parameters)
    , mesh(mesh)
    , coded(coded)
    , kind(read_state_kind(parameters, mesh, coded))
    , slots(kind.slots)
    , remarks(remarks)
    , end_time(parameters.number("Time/End time"))
    , clock(end_time > 0 ? std::make_shared<Clock>() : nullptr)
    , vocabulary(slots, mesh.overlaps)
    , measured(mesh, clock, vocabulary, remarks)
  {
    define_names(control_cost);
  }

  void LawReader::for_each_item(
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

  void LawReader::define_names(const double control_cost)
  {
    vocabulary.define("alpha", Expression(control_cost));
    if (clock)
      vocabulary.offer_time(Expression(Variable::time, clock));
    parameters.within("State equation/Components", [this] {
      for (unsigned int c = 0; c < kind.components.names.size(); ++c)
        {
          const std::string &name = kind.components.names[c];
          vocabulary.define(name, Expression(state_variable(c)));
          for (unsigned int d = 0; d < slots.dim; ++d)
            vocabulary.define(name + "_" + "xyz"[d],
                              Expression(state_variable(slots.gradient(c, d))));
        }
    });
    for (const auto &[id, given] : mesh.material_names)
      if (const std::string name = as_name(given);
          is_valid_name(name) && !vocabulary.is_defined(name))
        vocabulary.define(name, Expression(id));

    for_each_item("Data", ':', "name: file.csv",
                  [this](const std::string &name, const std::string &file) {
                    measured.read_table(name, file, parameters.ranks);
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

  const CodedLaw *LawReader::find_coded(const std::string &key) const
  {
    const auto law = std::find_if(coded.laws.begin(), coded.laws.end(),
                                  [&](const CodedLaw &l) { return l.key == key; });
    return law == coded.laws.end() ? nullptr : &*law;
  }

  bool LawReader::is_given(const std::string &key) const
  {
    const std::string text = lower_case(parameters.text(key));
    return find_coded(key) != nullptr ||
           (parameters.is_changed(key) && !text.empty() && text != "none");
  }

  NamedFormula LawReader::read(const std::string &key, const Knows knows) const
  {
    const CodedLaw *law = find_coded(key);
    if (law != nullptr && parameters.is_changed(key))
      parameters.refuse(
        key, "this application defines it in C++, so the formula would be ignored. Remove it.");
    if (law != nullptr)
      return from_code(*law);
    NamedFormula result;
    parameters.within(key, [&] { result = parse(key, parameters.text(key), knows); });
    return result;
  }

  NamedFormula
  LawReader::parse(const std::string &key, const std::string &text, const Knows knows) const
  {
    const ArrayFormula formula = parse_formula(text, vocabulary);
    for (const Expression &entry : formula.entries)
      if (knows == Knows::position && entry.depends_on_state())
        throw InputError(
          "it cannot depend on 'state'. Only Diffusion, Reaction, Flux, Factor, Domain term "
          "and Boundary term can.");
      else if (knows == Knows::state && slots.knows_gradient(entry))
        throw InputError("on the boundary a law knows the state, but not its gradient.");
    const bool may_be_on_boundary =
      starts_with(key, "Boundary conditions/") || key == "Objective/Boundary term" ||
      (starts_with(key, "Control/") && parameters.is_changed("Control/Boundary"));
    const std::array<double, 2> times = {starts_with(key, "Objective/Final") ? end_time : 0,
                                         key == "Time/Initial state" ? 0 : end_time};
    for (const Expression &entry : formula.entries)
      measured.check_use(entry, may_be_on_boundary, times);
    return {formula, parameters.place(key)};
  }

  Expression LawReader::call(std::shared_ptr<const ExternalFunction> function) const
  {
    std::vector<Expression> arguments = {Expression(Variable::x), Expression(Variable::y),
                                         Expression(Variable::z), vocabulary.material()};
    if (clock)
      {
        const bool knows_time = asks_for_time(*function, mesh, end_time);
        function = with_time(function, knows_time);
        if (knows_time)
          arguments.emplace_back(Variable::time, clock);
      }
    for (unsigned int slot = 0; slot < function->n_state_arguments; ++slot)
      arguments.push_back(function->derivative ? Expression(state_variable(slot)) : 0.);
    return {function, arguments};
  }

  NamedFormula LawReader::from_code(const CodedLaw &law) const
  {
    const std::string name = law.key + " (in C++)";
    if (!law.function)
      return {Expression(law.constant), name};
    const Expression expression = call(law.function);
    if (law.function->derivative && slots.n_components > 1)
      throw InputError(name +
                       ": a Law knows a state of one component only. Give a formula instead.");
    if (law.function->derivative)
      check_derivatives({{expression, name}}, 1, mesh);
    return {expression, name};
  }

  Term LawReader::number(const NamedFormula &law) const
  {
    if (!law.formula.is_number())
      throw InputError(law.name + ": it must be a number, but is " + law.formula.describe() + ".");
    return {law.formula.entries[0], law.name};
  }

  Terms LawReader::by_component(const NamedFormula &law, const Single single) const
  {
    const ArrayFormula &formula = law.formula;
    const unsigned int n = slots.n_primary();
    Terms terms(slots.n_components);
    if (n == 1)
      {
        terms[0] = number(law);
        return terms;
      }
    if (formula.is_number() ? single == Single::only_zero && !formula.entries[0].is(0) :
                              formula.extents != std::vector<std::size_t>{n})
      throw InputError(
        law.name + ": the state has " + std::to_string(n) + " components" +
        (kind.components.names.empty() ? "" : " (" + join(kind.components.names) + ")") +
        ", so it must be a vector of that length, but is " + formula.describe() + ".");
    for (unsigned int c = 0; c < n; ++c)
      terms[c] = {formula.entries[formula.is_number() ? 0 : c],
                  law.name + ", " + kind.components.describe(c)};
    return terms;
  }

  bool LawReader::shows(const std::vector<Expression> &parts) const
  {
    return coded.equation ? shows_anywhere(parts, slots.size(), mesh) :
                            std::any_of(parts.begin(), parts.end(),
                                        [](const Expression &part) { return !part.is(0); });
  }

  void LawReader::refuse_given(const std::vector<std::string> &keys,
                               const std::string &reason) const
  {
    for (const std::string &key : keys)
      if (is_given(key))
        parameters.refuse(key, reason + ", so it would be ignored. Remove it.");
  }

  void LawReader::check_materials() const
  {
    if (vocabulary.named_materials().empty())
      return;
    const std::set<int> present = mesh.materials();
    std::vector<std::string> names;
    names.reserve(present.size());
    for (const int id : present)
      names.push_back(std::to_string(id) +
                      (mesh.material_names.count(id) > 0 ? " " + mesh.material_names.at(id) : ""));
    for (const double named : vocabulary.named_materials())
      if (std::none_of(present.begin(), present.end(),
                       [named](const int id) { return id == named; }))
        remarks.warn("a formula names the material " + format_number(named, 10) +
                     ", but no cell has it. The materials are " + quote_some(names) + ".");
  }

  void LawReader::require_state_for_y(const NamedFormula &law) const
  {
    // A table knows y without that being a slip.
    const auto without_tables = [](const Expression &part) {
      return part.node().is_measured() ? Expression(Variable::x) : part;
    };
    for (const Expression &entry : law.formula.entries)
      if (!entry.depends_on_state() &&
          entry.rewritten(without_tables, bit_of(Variable::y)).depends_on(Variable::y))
        throw InputError(law.name +
                         ": it depends on the coordinate y but not on 'state'. Write 'state' for "
                         "the state; a reaction without it belongs in the Source.");
  }
} // namespace mlcontrol
