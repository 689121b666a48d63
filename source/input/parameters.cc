#include "input/parameters.h"

#include "base/scoped_locale.h"
#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <deal.II/base/parameter_handler.h>

#include <boost/property_tree/xml_parser.hpp>

#include <filesystem>
#include <sstream>

namespace mlcontrol::internal
{
  namespace
  {
    namespace fs = std::filesystem;

    /// ParameterHandler writes other characters than letters and digits as _ and two hex digits.
    std::string demangled(const std::string &name)
    {
      std::string result;
      for (std::size_t i = 0; i < name.size(); i += name[i] == '_' ? 3 : 1)
        result += name[i] == '_' ?
                    static_cast<char>(std::stoi(name.substr(i + 1, 2), nullptr, 16)) :
                    name[i];
      return result;
    }

    std::vector<std::string> choices_of(const std::string &pattern)
    {
      const std::string prefix = "[Selection ";
      if (pattern == "[Bool]")
        return {"true", "false"};
      return starts_with(pattern, prefix) ?
               split(pattern.substr(prefix.size(), pattern.size() - prefix.size() - 1), '|') :
               std::vector<std::string>();
    }

    /// What a pattern admits, in words; empty if anything.
    std::string in_words(const std::string &pattern)
    {
      if (const std::vector<std::string> choices = choices_of(pattern); !choices.empty())
        return "one of: " + join(choices);
      if (starts_with(pattern, "[Anything") || starts_with(pattern, "[FileName"))
        return "";
      const std::vector<std::string> parts = words(pattern);
      const std::size_t dots = pattern.find("...");
      if ((parts[0] != "[Integer" && parts[0] != "[Double") || dots == std::string::npos)
        return "of the form " + pattern;
      const std::string &range = parts[parts[0] == "[Integer" ? 2 : 1];
      const std::optional<double> least = to_number(range.substr(0, range.find("...")));
      const std::optional<double> most = to_number(range.substr(range.find("...") + 3));
      return (parts[0] == "[Integer" ? "a whole number" : "a number") +
             (least && *least > -2e9 ? " from " + format_number(*least) : "") +
             (most && *most < 2e9 ? " up to " + format_number(*most) : "");
    }

    /// Absolute, so that the value means the same wherever it is read again.
    std::string
    resolved(std::string file, const std::vector<std::string> &folders, const Communicator &ranks)
    {
      if (file.size() > 1 && file.front() == '"' && file.back() == '"')
        file = file.substr(1, file.size() - 2);
      if (file.empty())
        return file;
      std::string with_slashes = file;
      std::replace(with_slashes.begin(), with_slashes.end(), '\\', '/');

      std::error_code ignored;
      fs::path found = fs::path(folders.front()) / file;
      for (const std::string &name : {file, with_slashes})
        for (const fs::path folder : folders)
          if (!fs::exists(found, ignored) && fs::exists(folder / name, ignored))
            found = folder / name;
      found = fs::absolute(found, ignored);
      const fs::path tidy = fs::weakly_canonical(found, ignored);
      std::string result = tidy.empty() ? found : tidy;
      ranks.broadcast(result);
      return result;
    }

    /// Runs some work on a key's last name, within its subsections.
    void at_key(dealii::ParameterHandler &handler,
                const std::vector<std::string> &names,
                const std::function<void(const std::string &)> &work)
    {
      for (std::size_t i = 0; i + 1 < names.size(); ++i)
        handler.enter_subsection(names[i]);
      work(names.back());
      for (std::size_t i = 0; i + 1 < names.size(); ++i)
        handler.leave_subsection();
    }

    std::string replaced(const std::string &text, const char from, const std::string &to)
    {
      std::string result;
      for (const char c : text)
        result += c == from ? to : std::string(1, c);
      return result;
    }
  } // namespace

  bool names_a_table(const std::string &observations)
  {
    return starts_with(observations, "/") ||
           (!observations.empty() && !contains(observations, ":") &&
            !to_number(split(observations, ',')[0]));
  }

  std::string canonical_key(const std::string &key)
  {
    return canonical(join(split(key, '/'), "/"));
  }

  Parameters::Parameters(const unsigned int dim, const Communicator &ranks)
    : dim(dim)
    , ranks(ranks)
    , handler(std::make_unique<dealii::ParameterHandler>())
  {
    declare([dim](dealii::ParameterHandler &prm) { declare_built_in_parameters(prm, dim); });
  }

  Parameters::~Parameters() = default;

  void Parameters::declare(const std::function<void(dealii::ParameterHandler &)> &declarations)
  {
    const ScopedLocale classic;
    declarations(*handler);

    // ParameterHandler lists its entries in no other way than by printing them.
    using boost::property_tree::ptree;
    std::stringstream xml;
    handler->print_parameters(xml, dealii::ParameterHandler::XML |
                                     dealii::ParameterHandler::KeepDeclarationOrder);
    ptree tree;
    boost::property_tree::read_xml(xml, tree);

    const std::vector<Entry> before = std::exchange(entries, {});
    aliases.clear();
    std::vector<std::string> names;
    const std::function<void(const ptree &)> collect = [&](const ptree &section) {
      for (const auto &[name, node] : section)
        {
          // In a subsection, a child named "alias" is an entry, and has children of its own.
          names.push_back(demangled(name));
          const std::string key = join(names, "/");
          if (const auto pattern = node.get_optional<std::string>("pattern_description"))
            entries.push_back({names, key, node.get<std::string>("default_value"), *pattern,
                               node.get<std::string>("documentation"), ""});
          else if (const auto target = node.get_child_optional("alias"); target && target->empty())
            aliases.push_back({key,
                               key.substr(0, key.size() - names.back().size()) + target->data(),
                               node.get<bool>("deprecation_status", false)});
          else
            collect(node);
          names.pop_back();
        }
    };
    collect(tree.get_child("ParameterHandler"));

    for (const Entry &old : before)
      if (is_newer_key(old.key))
        yield_to_application(old);
      else
        entries[find(old.key, "")].given = old.given;
  }

  void Parameters::yield_to_application(const Entry &built_in)
  {
    const auto is_unchanged = [&](const Entry &entry) {
      return entry.key == built_in.key && entry.description == built_in.description;
    };
    if (find_alias(built_in.key) == nullptr &&
        std::none_of(entries.begin(), entries.end(), [&](const Entry &entry) {
          return canonical_key(entry.key) == canonical_key(built_in.key) && !is_unchanged(entry);
        }))
      return;
    entries.erase(std::remove_if(entries.begin(), entries.end(), is_unchanged), entries.end());
    hidden[canonical_key(built_in.key)] = built_in.default_value;

    // The application's constructor may have set it already.
    if (built_in.given)
      assign({built_in.key, *built_in.given, "", {""}});
  }

  const Parameters::Alias *Parameters::find_alias(const std::string &key) const
  {
    const auto found = std::find_if(aliases.begin(), aliases.end(), [&](const Alias &alias) {
      return canonical_key(alias.key) == canonical_key(key);
    });
    return found != aliases.end() ? &*found : nullptr;
  }

  std::size_t Parameters::find(const std::string &key, const std::string &origin) const
  {
    const auto last_name = [](const std::string &full) {
      return canonical(split(full, '/').back());
    };
    const Alias *alias = find_alias(key);
    const std::string wanted = canonical_key(alias != nullptr ? alias->entry_key : key);
    std::vector<std::string> all;
    std::vector<std::string> elsewhere;
    for (std::size_t i = 0; i < entries.size(); ++i)
      {
        if (canonical_key(entries[i].key) == wanted)
          return i;
        all.push_back(entries[i].key);
        if (last_name(entries[i].key) == last_name(key))
          elsewhere.push_back(entries[i].key);
      }
    throw InputError((origin.empty() ? "" : origin + ": ") + "unknown key " + quote(key) +
                     ". Did you mean " + quote(nearest(key, elsewhere.empty() ? all : elsewhere)) +
                     "?");
  }

  void Parameters::assign(const Assignment &assignment)
  {
    const ScopedLocale classic;
    Entry &entry = entries[find(assignment.key, assignment.origin)];
    std::string value = trim(replaced(assignment.value, '\n', " "));
    const std::vector<std::string> choices = choices_of(entry.pattern);
    for (const std::string &choice : choices)
      if (canonical(choice) == canonical(value))
        value = choice;

    if (starts_with(entry.pattern, "[FileName (Type: input)") ||
        (entry.key == "Objective/Observations" && names_a_table(value)))
      value = resolved(value, assignment.folders, ranks);
    else if (entry.key == "Data")
      {
        std::vector<std::string> tables = split(value, ';');
        for (std::string &table : tables)
          if (const std::size_t colon = table.find(':'); colon != std::string::npos)
            table = table.substr(0, colon) + ": " +
                    resolved(trim(table.substr(colon + 1)), assignment.folders, ranks);
        value = join(tables, "; ");
      }

    bool fits = true;
    at_key(*handler, entry.names, [&](const std::string &name) {
      try
        {
          handler->set(name, value);
        }
      catch (const dealii::ExceptionBase &)
        {
          fits = false;
        }
    });
    if (!fits)
      throw InputError(
        (assignment.origin.empty() ? "" : assignment.origin + ": ") + entry.key + ": " +
        quote(value) + " is not " + in_words(entry.pattern) + "." +
        (choices.size() > 2 ? " Did you mean " + quote(nearest(value, choices)) + "?" : "") +
        (to_number(replaced(value, ',', ".")) && !to_number(value) ?
           " Write decimals with a point, not a comma." :
           ""));
    entry.origin = assignment.origin;
    entry.given = assignment.value;
  }

  std::vector<std::string> Parameters::assign(const ParameterFile &file)
  {
    if (!file.first_error.empty())
      throw InputError(file.first_error);
    std::vector<std::string> warnings;
    std::map<std::pair<std::string, std::size_t>, std::string> origins;
    for (const Assignment &assignment : file.assignments)
      {
        assign(assignment);
        if (const Alias *alias = find_alias(assignment.key);
            alias != nullptr && alias->is_deprecated)
          warnings.push_back(assignment.origin + ": " + quote(alias->key) +
                             " is a deprecated name of " + quote(alias->entry_key) + ".");
        std::string &earlier = origins[{assignment.file, find(assignment.key, "")}];
        if (!earlier.empty())
          warnings.push_back(place(assignment.key) + " is set twice; this value replaces that of " +
                             earlier + ".");
        earlier = assignment.origin;
      }
    return warnings;
  }

  bool Parameters::has(const std::string &key) const
  {
    return find_alias(key) != nullptr ||
           std::any_of(entries.begin(), entries.end(), [&](const Entry &entry) {
             return canonical_key(entry.key) == canonical_key(key);
           });
  }

  std::string Parameters::text(const std::string &key) const
  {
    const auto built_in = hidden.find(canonical_key(key));
    return built_in != hidden.end() ? built_in->second : value(key);
  }

  std::string Parameters::value(const std::string &key) const
  {
    // The one default that depends on another key.
    const Entry &entry = entries[find(key, "")];
    if (entry.key == "Discretization/Degree" && !entry.given &&
        contains(text("State equation/Model"), "Stokes"))
      return "2";

    std::string result;
    at_key(*handler, entry.names, [&](const std::string &name) { result = handler->get(name); });
    return result;
  }

  double Parameters::number(const std::string &key) const
  {
    const std::string value = text(key);
    if (value.empty())
      refuse(key, "this parameter is required.");
    if (!to_number(value))
      refuse(key, quote(value) + " is not a finite number." +
                    (value.find(',') != std::string::npos ?
                       " Write decimals with a point, not a comma." :
                       ""));
    return *to_number(value);
  }

  bool Parameters::is_changed(const std::string &key) const
  {
    return hidden.count(canonical_key(key)) == 0 &&
           value(key) != entries[find(key, "")].default_value;
  }

  std::string Parameters::place(const std::string &key) const
  {
    const Entry &entry = entries[find(key, "")];
    return (entry.origin.empty() ? "" : entry.origin + ": ") + entry.key;
  }

  void Parameters::refuse(const std::string &key, const std::string &cause) const
  {
    throw InputError(place(key) + ": " + cause);
  }

  void Parameters::within(const std::string &key, const std::function<void()> &work) const
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        refuse(key, error.what());
      }
  }

  std::string Parameters::as_file(const bool with_descriptions) const
  {
    std::ostringstream out;
    std::vector<std::string> open;
    const auto line = [&]() -> std::ostream & { return out << std::string(2 * open.size(), ' '); };
    const auto move_to = [&](const std::vector<std::string> &sections) {
      while (open.size() > sections.size() ||
             !std::equal(open.begin(), open.end(), sections.begin()))
        {
          open.pop_back();
          line() << "end\n";
        }
      for (; open.size() < sections.size(); open.push_back(sections[open.size()]))
        (out << '\n', line()) << "subsection " << sections[open.size()] << '\n';
    };

    for (const Entry &entry : entries)
      {
        const std::vector<std::string> &names = entry.names;
        move_to({names.begin(), names.end() - 1});
        if (with_descriptions && !entry.description.empty())
          for (const std::string &piece :
               dealii::Utilities::break_text_into_lines(entry.description, 88))
            line() << "# " << piece << '\n';
        line() << trim("set " + replaced(names.back() + " = " + value(entry.key), '#', "\\#"))
               << '\n';
      }
    move_to({});
    return out.str();
  }

  std::string Parameters::as_markdown() const
  {
    std::ostringstream out;
    out << "# Parameters\n\nGenerated by `mlcontrol --print-parameters=markdown`. "
           "[input.md](input.md) has the syntax of the file, of formulas and of parts.\n";
    std::optional<std::string> section;
    for (const Entry &entry : entries)
      {
        const std::size_t name_start = entry.key.size() - entry.names.back().size();
        if (const std::string own = entry.key.substr(0, std::max<std::size_t>(name_start, 1) - 1);
            own != section)
          {
            out << "\n## " << (own.empty() ? "Top level" : own)
                << "\n\n| Key | Default | Meaning |\n|---|---|---|\n";
            section = own;
          }
        std::string admits = in_words(entry.pattern);
        if (!admits.empty())
          admits = " " + std::string(1, static_cast<char>(std::toupper(admits[0]))) +
                   admits.substr(1) + ".";
        out << "| " << entry.key.substr(name_start) << " | "
            << (entry.default_value.empty() ? "" : "`" + entry.default_value + "`") << " | "
            << replaced(entry.description + admits, '|', "\\|") << " |\n";
      }
    return out.str();
  }
} // namespace mlcontrol::internal
