#pragma once

#include "input/parameter_file.h"

#include <functional>
#include <map>
#include <memory>
#include <optional>

namespace dealii
{
  class ParameterHandler;
}

namespace mlcontrol::internal
{
  /// A ParameterHandler with the built-in declarations, which remembers where each value came from.
  class Parameters
  {
  public:
    Parameters(unsigned int dim, const Communicator &ranks);
    Parameters(const Parameters &) = delete;
    Parameters &operator=(const Parameters &) = delete;
    ~Parameters();

    const unsigned int dim;
    const Communicator ranks;

    void declare(const std::function<void(dealii::ParameterHandler &)> &declarations);

    /// Throws InputError for an unknown key or an unfit value.
    void assign(const Assignment &assignment);

    /// Throws the file's first error. Returns a warning for each key that one file sets twice, and
    /// for each deprecated alias.
    std::vector<std::string> assign(const ParameterFile &file);

    bool has(const std::string &key) const;

    /// A key that an application declares hides a newer built-in one. Only value() gives the
    /// application's: for the members below, the built-in key keeps its default.
    std::string value(const std::string &key) const;
    std::string text(const std::string &key) const;
    double number(const std::string &key) const;
    unsigned int count(const std::string &key) const
    {
      return static_cast<unsigned int>(number(key));
    }

    /// Whether the value differs from the default.
    bool is_changed(const std::string &key) const;

    /// The key, after the file and line that set it.
    std::string place(const std::string &key) const;
    [[noreturn]] void refuse(const std::string &key, const std::string &cause) const;

    /// Runs some work, and puts the key's place before the message of its InputError.
    void within(const std::string &key, const std::function<void()> &work) const;

    /// A parameter file with all values, and with their descriptions if asked.
    std::string as_file(bool with_descriptions) const;
    std::string as_markdown() const;

  private:
    struct Entry
    {
      /// The subsections and the name, which may have slashes of their own, and all of them joined.
      std::vector<std::string> names;
      std::string key;
      std::string default_value;
      std::string pattern;
      std::string description;
      std::string origin;
      std::optional<std::string> given = std::nullopt;
    };

    struct Alias
    {
      std::string key;
      std::string entry_key;
      bool is_deprecated;
    };

    void yield_to_application(const Entry &built_in);
    const Alias *find_alias(const std::string &key) const;
    std::size_t find(const std::string &key, const std::string &origin) const;

    std::unique_ptr<dealii::ParameterHandler> handler;
    /// In the order of their declaration.
    std::vector<Entry> entries;
    std::vector<Alias> aliases;

    /// The defaults of the built-in keys that are hidden, by their canonical form.
    std::map<std::string, std::string> hidden;
  };

  void declare_built_in_parameters(dealii::ParameterHandler &handler, unsigned int dim);

  /// Whether a built-in key came after release 1.1, so that an application may have one of that
  /// name.
  bool is_newer_key(const std::string &key);

  /// Whether a value of Objective/Observations is a file's name, rather than a list of points.
  bool names_a_table(const std::string &observations);

  /// Keys are equal if these are.
  std::string canonical_key(const std::string &key);
} // namespace mlcontrol::internal
