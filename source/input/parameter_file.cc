#include "input/parameter_file.h"

#include "base/files.h"
#include "base/limits.h"
#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <filesystem>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    namespace fs = std::filesystem;

    /// A comment runs from a '#' without a backslash before it to the end of the line.
    std::string without_comment(const std::string &line)
    {
      std::string text;
      for (std::size_t i = 0; i < line.size() && line[i] != '#'; ++i)
        text += line.compare(i, 2, "\\#") == 0 ? line[++i] : line[i];
      return trim(text);
    }

    class Reader
    {
    public:
      Reader(const std::string &path, const Communicator &ranks)
        : files(path, limits::parameter_file_bytes, ranks)
      {
      }

      /// Notes the first InputError of a piece of work, and goes on.
      template <typename Work>
      void attempt(const std::string &place, const Work &work)
      {
        try
          {
            work();
          }
        catch (const InputError &error)
          {
            if (result.first_error.empty())
              result.first_error = place + error.what();
          }
      }

      void read(const std::string &bytes)
      {
        const fs::path path = files.current();
        const std::vector<std::string> lines = split(decode_text(bytes, path), '\n');
        const std::size_t outer_sections = std::exchange(own_sections_start, sections.size());

        for (std::size_t next = 0; next < lines.size();)
          {
            const std::string origin = path.string() + ", line " + std::to_string(next + 1);
            std::string statement = without_comment(lines[next++]);
            while (!statement.empty() && statement.back() == '\\')
              {
                statement.pop_back();
                while (next < lines.size() && starts_with(lines[next], "#"))
                  ++next;
                statement += next < lines.size() ? without_comment(lines[next++]) : "";
              }
            if (!trim(statement).empty())
              attempt(origin + ": ", [&] { interpret(trim(statement), origin); });
          }

        for (; sections.size() > own_sections_start; sections.pop_back())
          attempt(sections.back().origin + ": ", [&] {
            throw InputError("subsection " + quote(sections.back().name) + " has no 'end'.");
          });

        own_sections_start = outer_sections;
      }

      ParameterFile result;

    private:
      void interpret(const std::string &statement, const std::string &origin)
      {
        const std::string first_word = statement.substr(0, statement.find_first_of(" \t"));
        const std::string keyword = lower_case(first_word);
        const std::string rest = trim(statement.substr(first_word.size()));
        if (keyword == "set")
          set(rest, origin);
        else if (keyword == "subsection" && !rest.empty() &&
                 sections.size() < limits::subsection_depth)
          sections.push_back({rest, origin});
        else if (keyword == "subsection")
          throw InputError(rest.empty() ? "the subsection has no name." :
                                          "subsections are nested deeper than the limit of " +
                                            std::to_string(limits::subsection_depth) + ".");
        else if (keyword == "end" && rest.empty() && sections.size() > own_sections_start)
          sections.pop_back();
        else if (keyword == "end")
          throw InputError(rest.empty() ? "this 'end' closes no subsection." :
                                          "'end' must stand alone on its line.");
        else if (keyword == "include")
          include(rest);
        else
          throw InputError("cannot read " + quote(statement) +
                           ": a line starts with 'set', 'subsection', 'end' or 'include', and a "
                           "long one continues after a backslash.");
      }

      void set(const std::string &text, const std::string &origin)
      {
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos)
          throw InputError("'=' is missing: write 'set Key = value'.");
        std::string key;
        for (const Section &section : sections)
          key += section.name + "/";
        result.assignments.push_back({key + trim(text.substr(0, equals)),
                                      trim(text.substr(equals + 1)),
                                      origin,
                                      {fs::path(files.current()).parent_path()},
                                      files.current()});
      }

      void include(const std::string &name)
      {
        const std::string bytes = files.open(name);
        attempt("", [&] { read(bytes); });
        files.close();
      }

      struct Section
      {
        std::string name;
        std::string origin;
      };

      Includes files;
      std::vector<Section> sections;
      /// An included file cannot close the subsections around it.
      std::size_t own_sections_start = 0;
    };
  } // namespace

  ParameterFile read_parameter_file(const std::string &path, const Communicator &ranks)
  {
    Reader reader(path, ranks);
    reader.attempt("", [&] { reader.read(read_file(path, limits::parameter_file_bytes, ranks)); });
    return std::move(reader.result);
  }
} // namespace mlcontrol
