#include "data/csv.h"

#include "base/text.h"
#include "data/clock_time.h"
#include "data/raster.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <functional>
#include <set>

namespace mlcontrol
{
  namespace
  {
    using Cells = std::vector<std::string_view>;

    /// Titles and headers are looked for among so many lines.
    constexpr std::size_t n_sampled_lines = 200;

    std::string_view stripped(std::string_view text, const std::string_view of)
    {
      text.remove_prefix(std::min(text.find_first_not_of(of), text.size()));
      return text.substr(0, text.find_last_not_of(of) + 1);
    }

    /// What programs write for a missing value.
    bool is_gap(const std::string_view cell)
    {
      static const std::set<std::string> marks = {
        "", "nan", "-nan", "+nan", "na", "n/a", "null", "none", "-", "--", "inf", "-inf", "+inf"};
      return marks.count(lower_case(cell)) > 0 || (cell[0] == '#' && cell.size() > 1);
    }

    bool is_comment(const std::string_view line)
    {
      return (starts_with(line, "#") && !starts_with(line, "#N/A")) || starts_with(line, "%") ||
             starts_with(line, "//") || starts_with(line, "!");
    }

    struct Line
    {
      std::string_view text;
      std::size_t number;
    };

    /// Without those that have no cell with anything in it.
    std::vector<Line> lines_of(const std::string_view text)
    {
      std::vector<Line> lines;
      for (std::size_t start = 0, number = 1; start < text.size(); ++number)
        {
          const std::size_t end = std::min(text.find('\n', start), text.size());
          const std::string_view line = stripped(text.substr(start, end - start), " ");
          if (line.find_first_not_of(",;|\"\t ") != std::string_view::npos)
            lines.push_back({line, number});
          start = end + 1;
        }
      return lines;
    }

    /// How the cells of a file are found and read.
    struct Dialect
    {
      char separator;

      /// Nothing if time stamps are no numbers.
      std::optional<DateOrder> dates;

      /// NaN if the cell has none.
      struct Number
      {
        double value;
        bool is_stamp;
      };

      Number read(const std::string_view cell) const
      {
        const double plain = number_in(cell);
        const std::optional<double> stamp =
          std::isnan(plain) && dates ? clock_time(cell, *dates) : std::nullopt;
        return {stamp.value_or(plain), stamp.has_value()};
      }
    };

    struct Census
    {
      std::size_t n_numbers = 0;
      std::size_t n_stamps = 0;
      std::size_t n_texts = 0;
      std::size_t n_cells = 0;

      Census(const std::string_view line, const Dialect &dialect)
      {
        Cells cells;
        split_cells(is_comment(line) ? "" : line, dialect.separator, cells);
        n_cells = cells.size();
        for (const std::string_view cell : cells)
          if (const auto [value, is_stamp] = dialect.read(cell); !std::isnan(value))
            {
              ++n_numbers;
              n_stamps += is_stamp ? 1 : 0;
            }
          else if (!is_gap(cell))
            ++n_texts;
      }
    };

    /// The one that finds the most numbers, at the top and at the bottom. A date and its time count
    /// as one.
    char find_separator(const std::vector<Line> &lines, const std::optional<DateOrder> dates)
    {
      char best = ',';
      double best_score = 0;
      for (const char separator : {';', '\t', '|', ',', ' '})
        {
          double score = 0;
          for (std::size_t i = 0; i < std::min(lines.size(), n_sampled_lines); ++i)
            for (const Line &line : {lines[i], lines[lines.size() - 1 - i]})
              if (const Census census(line.text, {separator, dates}); census.n_numbers > 1)
                {
                  const std::size_t n_values = census.n_numbers - census.n_stamps / 2;
                  score +=
                    static_cast<double>(n_values) / (1 + 0.5 * static_cast<double>(census.n_texts));
                }
          if (score > best_score)
            {
              best = separator;
              best_score = score;
            }
        }
      return best;
    }

    /// The rows at the bottom tell how many labels a row has, and the first with no more starts the
    /// data.
    std::size_t find_first_row(const std::vector<Line> &lines, const Dialect &dialect)
    {
      std::size_t n_labels = 0;
      for (auto line = lines.rbegin(); line != lines.rend(); ++line)
        if (const Census census(line->text, dialect); census.n_numbers > 1)
          {
            n_labels = census.n_texts;
            break;
          }
      return std::find_if(lines.begin(), lines.end(),
                          [&](const Line &line) {
                            const Census census(line.text, dialect);
                            return census.n_numbers > 1 && census.n_texts <= n_labels;
                          }) -
             lines.begin();
    }

    /// Refuses a file in which a point or a comma might group thousands.
    class DecimalMarks
    {
    public:
      void note(const std::string_view cell, const std::size_t line)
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

  void split_cells(const std::string_view line, const char separator, Cells &cells)
  {
    cells.clear();
    bool is_quoted = false;
    for (std::size_t start = 0, i = 0; i <= line.size(); ++i)
      if (i < line.size() && line[i] == '"')
        is_quoted = !is_quoted;
      else if (i == line.size() ||
               (!is_quoted && (line[i] == separator || (separator == ' ' && line[i] == '\t'))))
        {
          if (separator != ' ' || i > start)
            cells.push_back(stripped(line.substr(start, i - start), " \t\""));
          start = i + 1;
        }
  }

  double number_in(const std::string_view cell)
  {
    if (const std::optional<double> plain = to_number(cell))
      return *plain;
    std::string text(cell);
    std::replace(text.begin(), text.end(), ',', '.');
    const bool is_fortran = text.find_first_of("dD") != std::string::npos;
    return (is_fortran ? to_fortran_number(text) : to_number(text)).value_or(std::nan(""));
  }

  Sheet::Sheet(const std::string_view bytes, std::string name, const bool is_in_time)
    : file_name(std::move(name))
    , is_in_time(is_in_time)
  {
    const std::string text = decode_text(bytes, file_name);
    if (read_raster(text, *this))
      return;
    const std::vector<Line> lines = lines_of(text);
    const std::optional dates = is_in_time ? std::optional(find_date_order(text)) : std::nullopt;
    separator = find_separator(lines, dates);
    const Dialect dialect{separator, dates};
    const std::size_t first = find_first_row(lines, dialect);
    if (first == lines.size())
      throw InputError(file_name + ": there is no row of numbers, the coordinates and a value." +
                       (is_in_time ? " Write a time as a number, or as 2026-03-01 14:05:30." : ""));

    const Census typical(lines[std::min(first + 1, lines.size() - 1)].text, dialect);
    const std::size_t width = typical.n_cells;

    // A first row with a gap or a mistake in it must not pass for a title, or for the top of a
    // matrix.
    Cells cells;
    const auto is_spoilt_row = [&](const Line &line) {
      const std::size_t last_quote = line.text.rfind('"');
      if (std::count(line.text.begin(), line.text.end(), '"') == 1 &&
          Census(line.text.substr(last_quote + 1), dialect).n_numbers == typical.n_numbers)
        throw InputError(file_name + ", line " + std::to_string(line.number) +
                         ": a cell in quotes runs over several lines. Write each row on one.");

      split_cells(line.text, separator, cells);
      std::vector<double> rest(cells.size() - 1);
      std::transform(cells.begin() + 1, cells.end(), rest.begin(), number_in);
      const auto is_ordered = [&](const auto order) {
        return std::adjacent_find(rest.begin(), rest.end(), std::not_fn(order)) == rest.end();
      };
      const bool is_axis = is_ordered(std::less<>()) || is_ordered(std::greater<>());
      return cells.size() == width &&
             (!std::isnan(dialect.read(cells[0]).value) ||
              (Census(line.text, dialect).n_numbers + typical.n_texts + 1 == width && !is_axis));
    };
    std::size_t start = first;
    while (start > 0 && is_spoilt_row(lines[start - 1]))
      --start;
    for (std::size_t i = start - std::min(start, n_sampled_lines); i < start; ++i)
      top_lines.emplace_back(lines[i].text.substr(
        std::min(lines[i].text.find_first_not_of("#%/!"), lines[i].text.size())));

    DecimalMarks marks;
    for (auto line = lines.begin() + static_cast<std::ptrdiff_t>(start); line != lines.end();
         ++line)
      {
        if (is_comment(line->text))
          continue;
        split_cells(line->text, separator, cells);

        // With spaces, the empty corner of a matrix does not show.
        if (columns.empty() && separator == ' ' && cells.size() + 1 == width)
          cells.insert(cells.begin(), "");
        columns.resize(columns.empty() ? cells.size() : columns.size());
        line_numbers.push_back(line->number);
        while (cells.size() > columns.size() && cells.back().empty())
          cells.pop_back();
        while (cells.size() < columns.size() && line_numbers.size() > 1 &&
               columns.back().n_numbers + columns.back().n_texts == 0)
          columns.pop_back();
        if (cells.size() != columns.size())
          throw InputError(
            place(line_numbers.size() - 1) + "expected " + std::to_string(columns.size()) +
            " columns as above, but found " + std::to_string(cells.size()) + " in " +
            quote(line->text) + "." +
            (separator == ',' ? " With decimal commas, separate the columns by semicolons." : ""));
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            Column &column = columns[c];
            const auto [value, is_stamp] = dialect.read(cells[c]);
            column.values.push_back(value);
            column.n_numbers += std::isnan(value) ? 0 : 1;
            if (is_stamp)
              column.has_time_stamps = true;
            else if (!std::isnan(value))
              marks.note(cells[c], line->number);
            else if (!is_gap(cells[c]) && column.n_texts++ == 0)
              column.first_text = place(line_numbers.size() - 1) + quote(cells[c]);
          }
      }
    marks.check(file_name, separator);
  }

  std::string Sheet::place(const std::size_t row) const
  {
    return file_name + ", line " + std::to_string(line_numbers[row]) + ": ";
  }

  const std::vector<double> &Sheet::numbers(const std::size_t c, const bool allows_gaps) const
  {
    const std::vector<double> &values = columns[c].values;
    if (columns[c].n_texts > 0)
      throw InputError(
        columns[c].first_text +
        " is not a number. Write one there, or leave the cell empty for a gap." +
        (is_in_time ? " Write a date whose day could be its month as 2026-03-01." : ""));
    const auto gap =
      std::find_if(values.begin(), values.end(), [](const double v) { return std::isnan(v); });
    if (!allows_gaps && gap != values.end())
      throw InputError(place(gap - values.begin()) + "column " + std::to_string(c + 1) +
                       " has no number. Write one there, or delete the line.");
    return values;
  }
} // namespace mlcontrol
