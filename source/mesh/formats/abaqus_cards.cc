#include "mesh/formats/abaqus_cards.h"

#include "base/limits.h"
#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <filesystem>

namespace mlcontrol
{
  namespace
  {
    AbaqusCards::Fields fields_of(const std::string &line)
    {
      AbaqusCards::Fields fields(1);
      bool is_quoted = false;
      for (const char c : line)
        if (c == '"')
          is_quoted = !is_quoted;
        else if (c == ',' && !is_quoted)
          fields.emplace_back();
        else
          fields.back() += c;
      std::transform(fields.begin(), fields.end(), fields.begin(), trim);
      while (!fields.empty() && fields.back().empty())
        fields.pop_back();
      return fields;
    }

    std::string compact(const std::string_view text)
    {
      return lower_case(join(words(text), ""));
    }

    /// Many decks end a keyword's line with a comma, and go on with data.
    bool continues_options(const std::string &line)
    {
      const std::string first = compact(split(line, ',')[0]);
      return !starts_with(first, "*") && (contains(first, "=") || first == "generate" ||
                                          first == "internal" || first == "unsorted");
    }
  } // namespace

  AbaqusCards::File::File(std::string content, const std::string &name)
    : text(std::move(content))
    , scanner(text, name)
  {
  }

  AbaqusCards::AbaqusCards(std::string text, const std::string &file_name)
    : includes(file_name, limits::data_file_bytes, Communicator(MPI_COMM_SELF))
  {
    files.emplace_back(std::move(text), file_name);
  }

  bool AbaqusCards::is_at_keyword() const
  {
    return starts_with(files.back().scanner.next_word(), "*");
  }

  bool AbaqusCards::find_line()
  {
    while (files.size() > 1 || !files.back().scanner.at_end())
      if (Scanner &file = files.back().scanner; file.at_end())
        {
          files.pop_back();
          includes.close();
        }
      else if (Scanner(file).rest_of_line().empty() || starts_with(file.next_word(), "**"))
        file.rest_of_line();
      else if (is_at_keyword() && starts_with(compact(Scanner(file).rest_of_line()), "*include"))
        {
          std::map<std::string, std::string> found;
          read_keyword(found);
          include(found["input"]);
        }
      else
        return true;
    return false;
  }

  std::string AbaqusCards::read_keyword(std::map<std::string, std::string> &found)
  {
    Scanner &file = files.back().scanner;
    std::string line = file.rest_of_line();
    while (line.back() == ',' && !file.at_end() && continues_options(Scanner(file).rest_of_line()))
      line += file.rest_of_line();
    const Fields fields = fields_of(line);
    found.clear();
    for (std::size_t i = 1; i < fields.size(); ++i)
      {
        const std::size_t equals = fields[i].find('=');
        found[compact(fields[i].substr(0, equals))] =
          equals == std::string::npos ? "" : trim(fields[i].substr(equals + 1));
      }
    return compact(fields[0]).substr(1);
  }

  void AbaqusCards::include(const std::string &file_name)
  {
    if (file_name.empty())
      fail("the name of the file to include is missing: write INPUT=name.");
    std::string path = file_name;
    std::replace(path.begin(), path.end(), '\\', '/');
    std::string text;
    try
      {
        // Abaqus looks from the main deck's folder, but some decks count on that of the includer.
        const std::filesystem::path from_main =
          std::filesystem::absolute(includes.first()).parent_path() / path;
        std::error_code ignored;
        const std::string bytes =
          includes.open(files.size() > 1 && exists(from_main, ignored) ? from_main.string() : path);
        text = decode_text(bytes, includes.current());
      }
    catch (const InputError &error)
      {
        fail(error.what());
      }
    files.emplace_back(std::move(text), includes.current());
  }

  bool AbaqusCards::next_keyword()
  {
    while (data_line())
      continue;
    if (!find_line())
      return false;
    name = read_keyword(options);
    if (has("input") && (name == "node" || name == "element" || contains(name, "set")))
      include(value("input"));
    return true;
  }

  std::string AbaqusCards::value(const std::string &option) const
  {
    return has(option) ? options.at(option) : "";
  }

  std::optional<AbaqusCards::Fields> AbaqusCards::data_line()
  {
    if (!find_line() || is_at_keyword())
      return std::nullopt;
    return fields_of(files.back().scanner.rest_of_line());
  }

  double AbaqusCards::real(const Fields &fields, const std::size_t index) const
  {
    if (index >= fields.size() || fields[index].empty())
      return 0;
    if (starts_with(fields[index], "<"))
      fail("parameters such as " + quote(fields[index]) + " are not supported: write the numbers.");
    return files.back().scanner.real(fields[index]);
  }

  Coordinates AbaqusCards::point(const Fields &fields, const std::size_t first) const
  {
    return {real(fields, first), real(fields, first + 1), real(fields, first + 2)};
  }

  std::int64_t AbaqusCards::label(const std::string &field) const
  {
    const double number = to_number(field).value_or(0.5);
    if (number != std::floor(number) || std::abs(number) > 1e15)
      fail("expected an integer, but found " + quote(field) + ".");
    return static_cast<std::int64_t>(number);
  }
} // namespace mlcontrol
