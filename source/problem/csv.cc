#include "problem/csv.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Without quotes, and without the empty cells that spreadsheets add on both sides.
    std::vector<std::string> cells_of(const std::string &line, const char separator)
    {
      std::vector<std::string> cells(1);
      bool quoted = false;
      for (const char c : line)
        if (c == '"')
          quoted = !quoted;
        else if (c == separator && !quoted)
          cells.emplace_back();
        else
          cells.back() += c;
      std::transform(cells.begin(), cells.end(), cells.begin(), trim);

      const auto is_filled = [](const std::string &cell) { return !cell.empty(); };
      if (separator == ' ')
        cells.erase(std::stable_partition(cells.begin(), cells.end(), is_filled), cells.end());
      cells.erase(std::find_if(cells.rbegin(), cells.rend(), is_filled).base(), cells.end());
      cells.erase(cells.begin(), std::find_if(cells.begin(), cells.end(), is_filled));
      return cells;
    }

    std::optional<double> number_in(std::string cell)
    {
      std::replace(cell.begin(), cell.end(), ',', '.');
      return to_number(cell);
    }

    std::size_t count_numbers(const std::vector<std::string> &cells)
    {
      return std::count_if(cells.begin(), cells.end(),
                           [](const std::string &cell) { return number_in(cell).has_value(); });
    }

    bool is_blank(const std::string &line)
    {
      return starts_with(line, "#") || line.find_first_not_of(",;|\"\t ") == std::string::npos;
    }

    /// The one that finds the most rows of numbers near the top.
    char find_separator(const std::vector<std::string> &lines, const unsigned int n_columns)
    {
      char best = ',';
      std::size_t best_score = 0;
      for (const char separator : {';', '\t', '|', ',', ' '})
        {
          std::size_t score = 0;
          for (std::size_t i = 0; i < std::min<std::size_t>(lines.size(), 200); ++i)
            {
              const std::vector<std::string> cells = cells_of(lines[i], separator);
              if (cells.size() > 1 && count_numbers(cells) == cells.size())
                score += cells.size() == n_columns ? 1000 : 1;
            }
          if (score > best_score)
            {
              best = separator;
              best_score = score;
            }
        }
      return best;
    }

    /// Refuses a file in which a point or a comma might group thousands.
    class DecimalMarks
    {
    public:
      void note(const std::string &cell, const std::size_t line)
      {
        const std::size_t mark = cell.find_first_of(".,");
        if (mark == std::string::npos)
          return;
        const bool is_comma = cell[mark] == ',';
        std::string &example = is_comma ? comma : point;
        if (example.empty())
          example = quote(cell) + " in line " + std::to_string(line);
        const std::size_t first = cell.find_first_not_of("+-");
        const bool like_thousands =
          cell.size() - mark == 4 && mark > first && mark - first <= 3 && cell[first] != '0';
        comma_is_decimal = comma_is_decimal || (is_comma && !like_thousands);
      }

      void check(const std::string &file_name, const char separator) const
      {
        if (!comma.empty() && !point.empty())
          throw InputError(file_name + ": the decimal mark is ambiguous: " + comma +
                           " has a comma and " + point +
                           " a point. Use one of them, and no thousands separator.");
        if (!comma.empty() && !comma_is_decimal && separator != ';')
          throw InputError(file_name + ": " + comma +
                           " is ambiguous: the comma may be a decimal mark or group thousands. Use "
                           "decimal points, and no thousands separator.");
      }

    private:
      std::string comma;
      std::string point;
      bool comma_is_decimal = false;
    };
  } // namespace

  NumericColumns parse_csv(const std::string_view bytes,
                           const std::string &file_name,
                           const unsigned int n_columns)
  {
    const std::vector<std::string> lines = split(decode_text(bytes, file_name), '\n');
    const char separator = find_separator(lines, n_columns);

    NumericColumns table;
    table.columns.resize(n_columns);
    DecimalMarks marks;
    for (std::size_t line = 1; line <= lines.size(); ++line)
      {
        if (is_blank(lines[line - 1]))
          continue;
        const std::vector<std::string> cells = cells_of(lines[line - 1], separator);
        const bool is_title = cells.size() == 1 || (!cells.empty() && !number_in(cells[0]) &&
                                                    count_numbers(cells) + 1 < n_columns);
        if (table.line_numbers.empty() && is_title)
          {
            if (cells.size() == n_columns)
              table.header = cells;
            continue;
          }

        const auto place = [&] { return file_name + ", line " + std::to_string(line) + ": "; };
        if (cells.size() != n_columns)
          throw InputError(place() + "expected " + std::to_string(n_columns) +
                           " columns, the coordinates and a value, but found " +
                           std::to_string(cells.size()) + " in " + quote(lines[line - 1]) + "." +
                           (separator == ',' && cells.size() > n_columns ?
                              " With decimal commas, separate the columns by semicolons." :
                              ""));
        for (unsigned int c = 0; c < n_columns; ++c)
          {
            const std::optional<double> value = number_in(cells[c]);
            if (!value)
              throw InputError(place() + quote(cells[c]) + " is not a finite number.");
            marks.note(cells[c], line);
            table.columns[c].push_back(*value);
          }
        table.line_numbers.push_back(line);
      }

    marks.check(file_name, separator);
    if (table.line_numbers.empty())
      throw InputError(file_name + ": there is no row of " + std::to_string(n_columns) +
                       " numbers, the coordinates and a value.");
    return table;
  }
} // namespace mlcontrol
