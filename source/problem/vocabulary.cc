#include "problem/vocabulary.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <cctype>

namespace mlcontrol
{
  bool is_name_character(const char c)
  {
    const auto byte = static_cast<unsigned char>(c);
    return std::isalnum(byte) != 0 || c == '_' || byte >= 0x80;
  }

  bool is_valid_name(const std::string &name)
  {
    return !name.empty() && std::isdigit(static_cast<unsigned char>(name[0])) == 0 &&
           std::all_of(name.begin(), name.end(), is_name_character);
  }

  std::string as_name(std::string text)
  {
    std::replace_if(
      text.begin(), text.end(), [](const char c) { return !is_name_character(c); }, '_');
    return text;
  }

  Vocabulary::Vocabulary(const Slots &slots, std::map<int, std::vector<int>> overlaps)
    : dim(slots.dim)
    , overlaps(std::move(overlaps))
  {
    for (unsigned int d = 0; d < slots.dim; ++d)
      names[std::string(1, "xyz"[d])] = Expression(Variable(d));
    names["pi"] = Expression(M_PI);

    const auto of_components = [&](const auto &slot_of) {
      std::vector<ArrayFormula> components;
      for (unsigned int c = 0; c < slots.n_primary(); ++c)
        components.emplace_back(Expression(state_variable(slot_of(c))));
      return components.size() == 1 ? components[0] : ArrayFormula::list(components);
    };
    names["state"] = of_components([](const unsigned int c) { return c; });
    for (unsigned int d = 0; d < slots.dim; ++d)
      newer_names[std::string("state_") + "xyz"[d]] =
        of_components([&](const unsigned int c) { return slots.gradient(c, d); });
    if (slots.n_pressures > 0)
      newer_names["pressure"] = Expression(state_variable(slots.n_primary()));
    newer_names["none"] = ArrayFormula::none();

    const Expression label(Variable::material);
    Expression group = label;
    for (const auto &[own_label, groups] : this->overlaps)
      group = select(equals(label, own_label), groups.front(), group);
    names["material"] = group;
  }

  void Vocabulary::define(const std::string &name, const ArrayFormula &meaning)
  {
    if (!is_valid_name(name))
      throw InputError(quote(name) +
                       " is not a name: use letters, digits and '_', a letter first.");
    if (!names.emplace(name, meaning).second)
      throw InputError("the name " + quote(name) + " is taken already.");
  }

  bool Vocabulary::offer(const std::string &name, const ArrayFormula &meaning)
  {
    return is_valid_name(name) && !is_defined(name) && newer_names.emplace(name, meaning).second;
  }

  const ArrayFormula *Vocabulary::find(const std::string &name) const
  {
    if (name == "t" && time && names.count(name) + newer_names.count(name) == 0)
      return &*time;
    for (const auto *list : {&names, &newer_names})
      {
        if (const auto exact = list->find(name); exact != list->end())
          return &exact->second;
        std::vector<std::string> alike;
        for (const auto &entry : *list)
          if (lower_case(entry.first) == lower_case(name))
            alike.push_back(entry.first);
        if (alike.size() > 1)
          throw InputError(quote(name) + " is ambiguous: it could be " + join(alike, " or ") + ".");
        if (alike.size() == 1)
          return &list->at(alike[0]);
      }
    return nullptr;
  }

  std::optional<ArrayFormula> Vocabulary::call(const std::string &name,
                                               const std::vector<ArrayFormula> &coordinates) const
  {
    const ArrayFormula *plain = find(name);
    if (plain == nullptr)
      return std::nullopt;
    ArrayFormula result = *plain;
    for (Expression &entry : result.entries)
      {
        const Expression::Node &node = entry.node();
        const auto is_plain = [](const Expression &a) {
          return a.node().operation == Operation::variable;
        };
        if (!node.function || !std::all_of(node.arguments.begin(), node.arguments.end(), is_plain))
          return std::nullopt;
        const std::size_t n = coordinates.size();
        const bool has_time = entry.depends_on_time();
        const bool is_in_order = n == node.arguments.size() && (n != dim || has_time);
        if (!is_in_order && n != dim && (!has_time || n != dim + 1))
          throw InputError(quote(name) + " takes " + std::to_string(node.arguments.size()) +
                           " coordinate(s)" + (has_time ? ", the time last" : "") + ", not " +
                           std::to_string(n) + ".");
        std::vector<Expression> arguments;
        for (const Expression &axis : node.arguments)
          {
            const std::size_t index =
              is_in_order ?
                arguments.size() :
                std::min<std::size_t>(static_cast<std::size_t>(axis.node().variable), dim);
            const ArrayFormula given = index < n ? coordinates[index] : axis;
            if (!given.is_number() || given.entries[0].depends_on_state())
              throw InputError("the coordinates of " + quote(name) +
                               " must be numbers that do not depend on the state.");
            arguments.push_back(given.entries[0]);
          }
        entry = Expression(node.function, arguments);
      }
    return result;
  }

  const ArrayFormula &Vocabulary::look_up(const std::string &name) const
  {
    if (const ArrayFormula *meaning = find(name))
      return *meaning;
    std::vector<std::string> all;
    for (const auto &entry : names)
      all.push_back(entry.first);
    for (const auto &[newer, meaning] : newer_names)
      if (meaning.entries[0].node().has_measured_part)
        all.push_back(newer);
    if (lower_case(name) == "z" || lower_case(name) == "state_z")
      throw InputError("there is no coordinate z in two dimensions.");
    if (name == "t")
      throw InputError("unknown name 't'. The time exists only if Time/End time is above 0.");
    if (time)
      all.emplace_back("t");
    const std::string closest = nearest(name, all);
    all.resize(std::min<std::size_t>(all.size(), 30));
    throw InputError("unknown name " + quote(name) + ". Did you mean " + quote(closest) +
                     "? The names include " + join(all) + ".");
  }

  Expression Vocabulary::compare(const Expression &a, const Expression &b) const
  {
    if (a.constant_value() && &b.node() == &material().node())
      return compare(b, a);
    if (&a.node() != &material().node() || !b.constant_value())
      return equals(a, b);

    compared.insert(b.node().value);
    const Expression label(Variable::material);
    Expression inside = equals(label, b);
    for (const auto &[own_label, groups] : overlaps)
      if (std::count(groups.begin(), groups.end(), b.node().value) > 0)
        inside = inside + equals(label, own_label);
    return inside;
  }
} // namespace mlcontrol
