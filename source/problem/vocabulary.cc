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

  Vocabulary::Vocabulary(const Slots &slots, std::map<int, std::vector<int>> overlaps)
    : overlaps(std::move(overlaps))
  {
    for (unsigned int d = 0; d < slots.dim; ++d)
      names[std::string(1, "xyz"[d])] = Expression(Variable(d));
    names["pi"] = Expression(M_PI);

    const auto of_components = [&](const auto &slot_of) {
      std::vector<ArrayFormula> components;
      for (unsigned int c = 0; c < slots.n_components; ++c)
        components.emplace_back(Expression(state_variable(slot_of(c))));
      return components.size() == 1 ? components[0] : ArrayFormula::list(components);
    };
    names["state"] = of_components([](const unsigned int c) { return c; });
    for (unsigned int d = 0; d < slots.dim; ++d)
      newer_names[std::string("state_") + "xyz"[d]] =
        of_components([&](const unsigned int c) { return slots.gradient(c, d); });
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

  const ArrayFormula &Vocabulary::look_up(const std::string &name) const
  {
    if (const auto exact = names.find(name); exact != names.end())
      return exact->second;

    std::vector<std::string> all;
    std::vector<std::string> alike;
    for (const auto &entry : names)
      {
        all.push_back(entry.first);
        if (lower_case(entry.first) == lower_case(name))
          alike.push_back(entry.first);
      }
    if (alike.size() == 1)
      return names.at(alike[0]);
    if (!alike.empty())
      throw InputError(quote(name) + " is ambiguous: it could be " + join(alike, " or ") + ".");
    if (const auto newer = newer_names.find(lower_case(name)); newer != newer_names.end())
      return newer->second;
    if (lower_case(name) == "z" || lower_case(name) == "state_z")
      throw InputError("there is no coordinate z in two dimensions.");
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

    const Expression label(Variable::material);
    Expression inside = equals(label, b);
    for (const auto &[own_label, groups] : overlaps)
      if (std::count(groups.begin(), groups.end(), b.node().value) > 0)
        inside = inside + equals(label, own_label);
    return inside;
  }
} // namespace mlcontrol
