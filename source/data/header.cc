#include "data/header.h"

#include "base/text.h"

#include <algorithm>
#include <map>

namespace mlcontrol
{
  namespace
  {
    using Names = std::vector<std::string>;

    bool is_among(const std::string &word, const char *list)
    {
      return !word.empty() && contains(std::string(" ") + list + " ", " " + word + " ");
    }

    constexpr const char *units =
      "m mm cm um µm μm nm km in inch ft px pixel pixels meter meters metre metres "
      "k c °c degc s pa w v a";
    constexpr const char *fillers =
      "coordinate coordinates coord coords coor koordinate position pos location loc "
      "axis direction distance point points node center centre centroid cell grid global";

    std::string without_unit(const std::string &name)
    {
      return trim(name.substr(0, name.find_first_of("[(/", 1)));
    }

    /// In lower case. "PosX_1" has three.
    Names tokens_of(const std::string &text)
    {
      const auto kind = [](const unsigned char c) {
        return std::isdigit(c) != 0              ? '0' :
               std::isupper(c) != 0              ? 'A' :
               std::islower(c) != 0 || c >= 0x80 ? 'a' :
                                                   ' ';
      };
      std::string spaced;
      char before = ' ';
      for (const char c : text)
        {
          const char now = kind(c);
          if (now != before && (before != 'A' || now != 'a'))
            spaced += ' ';
          spaced += now == ' ' ? ' ' : c;
          before = now;
        }
      return words(lower_case(spaced));
    }

    /// What is left of a coordinate's name without its unit and its words: "x", "0", "x 1", or else
    /// nonsense.
    std::string core_of(const std::string &name)
    {
      static const std::map<std::string, std::string> synonyms = {
        {"easting", "x"}, {"lon", "x"},      {"longitude", "x"}, {"northing", "y"},
        {"lat", "y"},     {"latitude", "y"}, {"radius", "r"}};
      Names rest;
      bool has_filler = false;
      for (std::string token : tokens_of(without_unit(name)))
        {
          if (is_among(token.substr(1), fillers) && !is_among(token, fillers))
            token = token.substr(0, 1);
          else if (is_among(token.substr(0, token.size() - 1), fillers) &&
                   !is_among(token, fillers))
            token = token.substr(token.size() - 1);
          has_filler = has_filler ||
                       is_among(token, "points coordinates coordinate coords coord coor position");
          if (!is_among(token, fillers) && (rest.empty() || !is_among(token, units)))
            rest.push_back(synonyms.count(token) > 0 ? synonyms.at(token) : token);
        }
      const std::string core = join(rest, " ");
      return has_filler && to_number(core) ? "x " + core : core;
    }

    std::array<std::optional<std::size_t>, 3> find_coordinates(const Names &names,
                                                               const unsigned int dim)
    {
      Names cores(names.size());
      std::transform(names.begin(), names.end(), cores.begin(), core_of);
      const auto find = [&](const std::string &core) {
        const auto found = std::find(cores.begin(), cores.end(), core);
        return found == cores.end() ? std::nullopt :
                                      std::optional<std::size_t>(found - cores.begin());
      };
      if (dim == 2 && find("r") && find("z") && !find("x") && !find("y"))
        return {find("r"), find("z")};
      std::array<std::optional<std::size_t>, 3> columns;
      for (unsigned int d = 0; d < columns.size(); ++d)
        {
          columns[d] = find(std::string(1, "xyz"[d]));
          if (!find("x") && !find("y"))
            columns[d] =
              columns[d] ? columns[d] : find("x " + std::to_string(find("x 0") ? d : d + 1));
        }

      // With no column to spare, "x value" is a coordinate too.
      for (unsigned int d = 0; d < dim && names.size() == dim + 1; ++d)
        for (std::size_t c = 0; c < names.size() && !columns[d]; ++c)
          if (starts_with(cores[c], std::string{"xyz"[d], ' '}) &&
              std::count(columns.begin(), columns.end(), c) == 0)
            columns[d] = c;
      return columns;
    }

    std::optional<std::size_t> find_time(const Names &names)
    {
      for (std::size_t c = 0; c < names.size(); ++c)
        {
          const std::string name = without_unit(names[c]);
          const Names tokens = tokens_of(name);
          if ((tokens.size() == 1 ||
               (tokens.size() == 2 && is_among(tokens[1], "s sec seconds ms min h"))) &&
              (tokens[0] == "time" || (tokens[0] == "t" && name[0] == 't' && tokens.size() == 1) ||
               name == "t_s"))
            return c;
        }
      return std::nullopt;
    }

    /// A unit in brackets belongs to the name before it, even if spaces separate the cells.
    Names names_in(const std::string &line, const char separator)
    {
      std::vector<std::string_view> cells;
      split_cells(line, separator, cells);
      Names names;
      for (const std::string_view cell : cells)
        if (separator == ' ' && !names.empty() &&
            (cell.find_first_of("[(") == 0 || is_among(lower_case(cell), fillers)))
          names.back() += " " + std::string(cell);
        else
          names.emplace_back(cell);
      return names;
    }

    /// The ways to read a line as one name for each column.
    std::vector<Names> readings(const std::string &line, const Sheet &sheet)
    {
      const std::size_t width = sheet.columns.size();
      std::size_t n_filled = width;
      while (sheet.columns[n_filled - 1].n_numbers + sheet.columns[n_filled - 1].n_texts == 0 &&
             n_filled > 1)
        --n_filled;
      std::vector<Names> all;
      for (const std::string &text : {line, line.substr(line.find_first_of(":=") + 1)})
        for (const char separator : {sheet.separator, ',', ';', '\t', ' '})
          {
            Names names = names_in(text, separator);
            while (names.size() > n_filled && names.back().empty())
              names.pop_back();

            // R gives the column of row labels no name.
            if (names.size() + 1 == n_filled && !sheet.columns[0].is_numeric())
              names.emplace(names.begin());
            if (names.size() >= n_filled && names.size() <= width)
              all.push_back(std::move(names));
          }
      return all;
    }

    bool is_unit(const std::string &name)
    {
      return name.empty() || name == "-" || name[0] == '[' || name[0] == '(' ||
             is_among(lower_case(name), units);
    }
  } // namespace

  std::vector<unsigned int> axes_in(const std::string &text)
  {
    std::vector<unsigned int> axes;
    for (const std::string &token : tokens_of(text))
      if (is_among(token, "x y z") && std::count(axes.begin(), axes.end(), token[0] - 'x') == 0)
        axes.push_back(token[0] - 'x');
    return axes;
  }

  Header::Header(const Sheet &sheet, const unsigned int dim)
  {
    // The line with the most coordinates; among equals the lowest that is no row of units.
    std::ptrdiff_t best = -1;
    for (auto line = sheet.top_lines.rbegin(); line != sheet.top_lines.rend(); ++line)
      for (const Names &reading : readings(*line, sheet))
        {
          const auto found = find_coordinates(reading, dim);
          const std::optional<std::size_t> of_time =
            sheet.is_in_time ? find_time(reading) : std::nullopt;
          const std::ptrdiff_t score =
            (of_time ? 2 : 0) + 2 * (3 - std::count(found.begin(), found.end(), std::nullopt)) +
            (std::all_of(reading.begin(), reading.end(), is_unit) ? 0 : 1);
          if (score > best)
            {
              best = score;
              names = reading;
              coordinates = found;
              time = of_time;
            }
        }
    names.resize(sheet.columns.size());
    for (const std::string &line : sheet.top_lines)
      if (const std::vector<unsigned int> axes = axes_in(line);
          best < 2 && !std::is_sorted(axes.begin(), axes.end()))
        unused_line = line;
  }

  std::vector<std::size_t> Header::columns_named(const std::string &name) const
  {
    const auto those = [this](const auto &fits) {
      std::vector<std::size_t> columns;
      for (std::size_t c = 0; c < names.size(); ++c)
        if (fits(without_unit(names[c])))
          columns.push_back(c);
      return columns;
    };
    const Names wanted = tokens_of(name);
    if (auto exact = those([&](const std::string &given) { return given == name; }); !exact.empty())
      return exact.size() == 1 ? exact : std::vector<std::size_t>();
    if (auto alike = those([&](const std::string &given) { return tokens_of(given) == wanted; });
        !alike.empty())
      return alike.size() == 1 ? alike : std::vector<std::size_t>();

    // ParaView writes a vector as U:0, U:1, U:2.
    std::vector<std::size_t> components;
    for (const char *index : {"0", "1", "2"})
      for (const std::size_t c :
           those([&](const std::string &given) { return given == name + ":" + index; }))
        components.push_back(c);
    return components;
  }

  bool Header::is_bookkeeping(const std::size_t column) const
  {
    const Names tokens = tokens_of(names[column]);
    const bool has_header = std::any_of(names.begin(), names.end(),
                                        [](const std::string &name) { return !name.empty(); });
    return has_header &&
           (tokens.empty() ?
              column == 0 :
              std::all_of(tokens.begin(), tokens.end(),
                          [](const std::string &token) {
                            return is_among(token, "id ids index idx no nr number node point row "
                                                   "sensor label unnamed 0 arc length");
                          }) ||
                tokens[0] == "vtk");
  }

  std::string Header::describe(const std::size_t column) const
  {
    return names[column].empty() ? "column " + std::to_string(column + 1) : quote(names[column]);
  }
} // namespace mlcontrol
