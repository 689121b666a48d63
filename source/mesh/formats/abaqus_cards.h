#pragma once

#include "base/files.h"
#include "mesh/formats/scanner.h"

#include <deque>

namespace mlcontrol
{
  /// The syntax of an Abaqus or CalculiX deck: keywords with options, and lines of data. It follows
  /// *Include and the option Input. All failures throw InputError.
  class AbaqusCards
  {
  public:
    using Fields = std::vector<std::string>;

    AbaqusCards(std::string text, const std::string &file_name);

    /// Skips the data that is left. False at the end.
    bool next_keyword();

    /// In lower case, without the star and blanks.
    const std::string &keyword() const { return name; }
    bool has(const std::string &option) const { return options.count(option) > 0; }

    /// Empty if it is not given.
    std::string value(const std::string &option) const;

    /// Without the empty fields at its end. Nothing at the next keyword.
    std::optional<Fields> data_line();

    /// An empty or missing field is 0.
    double real(const Fields &fields, std::size_t index) const;
    Coordinates point(const Fields &fields, std::size_t first) const;
    std::int64_t label(const std::string &field) const;

    [[noreturn]] void fail(const std::string &cause) const { files.back().scanner.fail(cause); }

  private:
    struct File
    {
      File(std::string content, const std::string &name);

      const std::string text;
      Scanner scanner;
    };

    /// Moves past comments, and into and out of included files. False at the end.
    bool find_line();
    bool is_at_keyword() const;
    std::string read_keyword(std::map<std::string, std::string> &found);
    void include(const std::string &file_name);

    Includes includes;
    std::deque<File> files;
    std::string name;
    std::map<std::string, std::string> options;
  };
} // namespace mlcontrol
