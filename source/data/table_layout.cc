#include "data/table_layout.h"

#include "base/text.h"
#include "data/header.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    using Columns = std::vector<std::size_t>;

    bool is_monotone(const std::vector<double> &values, const std::size_t first = 0)
    {
      for (std::size_t i = first; i + 1 < values.size(); ++i)
        if (!((values[i + 1] - values[i]) * (values[first + 1] - values[first]) > 0))
          return false;
      return values.size() >= first + 2;
    }

    bool counts_rows(const std::vector<double> &values)
    {
      for (std::size_t i = 0; i < values.size(); ++i)
        if (values[i] != values[0] + static_cast<double>(i))
          return false;
      return values[0] == 0 || values[0] == 1;
    }

    bool is_constant(const std::vector<double> &values)
    {
      return std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) ==
             values.end();
    }

    void remove(Columns &columns, const std::size_t column)
    {
      columns.erase(std::remove(columns.begin(), columns.end(), column), columns.end());
    }

    class Layout
    {
    public:
      Layout(const Sheet &sheet, const unsigned int dim)
        : sheet(sheet)
        , header(sheet, dim)
        , dim(dim)
      {
        for (std::size_t c = 0; c < sheet.columns.size(); ++c)
          if (sheet.columns[c].is_numeric() || header.coordinates[0] == c ||
              header.coordinates[1] == c)
            if (header.time != c && !sheet.columns[c].has_time_stamps)
              spare.push_back(c);
        for (std::size_t c = 0; !header.time && c < sheet.columns.size(); ++c)
          if (sheet.columns[c].has_time_stamps && !header.coordinates[0])
            refuse(header.describe(c) +
                   " has time stamps, but a column is the time only if it is headed t or time.");
      }

      /// One axis runs along the top and the other down the first column. The corner may name them.
      std::optional<TablePoints> as_matrix() const
      {
        if (spare.size() < 3 || header.time || header.coordinates[0] > spare[0] ||
            header.coordinates[1] > spare[0])
          return std::nullopt;
        const bool is_in_header = !std::isnan(number_in(header.names[spare[1]]));
        std::vector<double> top;
        for (std::size_t i = 1; i < spare.size(); ++i)
          top.push_back(is_in_header ? number_in(header.names[spare[i]]) :
                                       sheet.columns[spare[i]].values[0]);
        const std::size_t first_row = is_in_header ? 0 : 1;
        const std::vector<double> &side = sheet.columns[spare[0]].values;
        const bool has_corner = is_in_header || std::isnan(side[0]);
        if (!is_monotone(top) || !is_monotone(side, first_row) ||
            (!has_corner && (spare.size() <= 4 || counts_rows(side))))
          return std::nullopt;
        if (spare.size() <= 4 && side.size() > 5 && top[0] == 0 && counts_rows(top) &&
            side.back() + 2 == static_cast<double>(side.size()))
          refuse("its rows and columns are only numbered. Name the columns x, y and the value, or "
                 "give a matrix its coordinates.");

        const std::vector<unsigned int> named = axes_in(is_in_header ? header.names[spare[0]] : "");
        const unsigned int down = named.empty() ? 1 : named[0];
        const unsigned int across = named.size() > 1 ? named[1] : down == 0 ? 1 : 0;
        if (std::max(down, across) >= dim)
          refuse("its corner names z, but the mesh has the coordinates x and y.");
        TablePoints table;
        table.axes = {std::min(down, across), std::max(down, across)};
        table.axes_are_guessed = dim == 3 && named.size() < 2;
        table.values.emplace_back();
        for (std::size_t i = 0; i < top.size(); ++i)
          {
            const std::vector<double> &column = sheet.numbers(spare[i + 1], true);
            for (std::size_t row = first_row; row < side.size(); ++row)
              {
                table.points.push_back(down < across ? Coordinates{side[row], top[i], 0} :
                                                       Coordinates{top[i], side[row], 0});
                table.values[0].push_back(column[row]);
                table.line_numbers.push_back(sheet.line_numbers[row]);
              }
          }
        table.origin = std::string("a matrix with ") + "xyz"[across] + " along the top and " +
                       "xyz"[down] + " down the side";
        return table;
      }

      TablePoints as_columns(const std::string &name)
      {
        TablePoints table;
        std::vector<std::string> origins;
        if (header.time)
          origins.push_back(take_times(table.times));

        // A logger's series has one row for each time, and whatever else it has are values.
        const auto &[x, y, z] = header.coordinates;
        const bool is_series = header.time && !needs_points &&
                               (!(x || y || z) || !repeats_points({*header.time, *header.time}));
        const auto coordinates = is_series ? decltype(header.coordinates)() :
                                             take_coordinates(name, table.axes_are_guessed);
        table.points.resize(sheet.line_numbers.size());
        table.line_numbers = sheet.line_numbers;
        for (unsigned int d = 0; d < dim; ++d)
          if (coordinates[d])
            {
              const std::vector<double> &column = sheet.numbers(*coordinates[d], false);
              for (std::size_t row = 0; row < column.size(); ++row)
                table.points[row][table.axes.size()] = column[row];
              table.axes.push_back(d);
              origins.push_back(std::string(1, "xyz"[d]) + " from " +
                                header.describe(*coordinates[d]));
            }

        std::vector<std::string> sources;
        for (const std::size_t c : choose_values(name))
          {
            table.values.push_back(valid_values(c));
            sources.push_back(header.describe(c));
          }
        table.origin = join(origins) + " and the value from " + join(sources);
        return table;
      }

      /// Takes a column by its name, so that it is neither a coordinate nor a value.
      std::optional<std::size_t> reserve(const std::string &name)
      {
        const Columns named = header.columns_named(name);
        if (named.size() != 1)
          return std::nullopt;
        remove(spare, named[0]);
        return named[0];
      }

      /// Nothing if no column has one of the names.
      std::optional<TablePoints> as_components(const std::vector<std::string> &names)
      {
        const auto is_given = [this](const std::string &name) {
          return header.columns_named(name).size() == 1;
        };
        const auto first = std::find_if(names.begin(), names.end(), is_given);
        if (first == names.end())
          return std::nullopt;

        std::vector<std::string> others;
        for (auto name = first + 1; name != names.end(); ++name)
          if (const std::optional<std::size_t> column = reserve(*name))
            others.push_back(", " + header.describe(*column));
        TablePoints table = as_columns(*first);
        table.origin += join(others, "");
        table.values.clear();
        for (const std::string &name : names)
          table.values.push_back(is_given(name) ?
                                   valid_values(header.columns_named(name)[0]) :
                                   std::vector<double>(table.points.size(), std::nan("")));
        return table;
      }

      TablePoints find(const std::string &name, Remarks &remarks)
      {
        if (std::optional<TablePoints> matrix = as_matrix())
          return std::move(*matrix);
        if (header.unused_line)
          remarks.warn(sheet.file_name + ": the line " + quote(*header.unused_line) +
                       " names the coordinates in another order, but is no header with one name "
                       "for each column. They are taken as x, y, z.");
        return as_columns(name);
      }

      /// Whether rows with times must have coordinates too.
      bool needs_points = false;

      /// What to do about several values.
      std::string advice = "Name the table as its column.";

      const Sheet &sheet;
      const Header header;

    private:
      [[noreturn]] void refuse(const std::string &cause) const
      {
        throw InputError(sheet.file_name + ": " + cause);
      }

      const std::vector<double> &values_of(const std::size_t column) const
      {
        return sheet.columns[column].values;
      }

      /// Returns where they come from. Time stamps count from the earliest.
      std::string take_times(std::vector<double> &times) const
      {
        constexpr double day = 86400;
        times = sheet.numbers(*header.time, needs_points);
        if (!sheet.columns[*header.time].has_time_stamps)
          return "t from " + header.describe(*header.time);

        // The dates may have a column of their own. Without any, midnight shows as a step back.
        for (const Sheet::Column &column : sheet.columns)
          if (times[0] < 10 * day && column.has_time_stamps && column.values[0] > 10 * day &&
              column.n_numbers == times.size())
            for (std::size_t row = 0; row < times.size(); ++row)
              times[row] += day * std::floor(column.values[row] / day);
        const bool has_dates = times[0] > 10 * day;
        double earliest = times[0];
        for (std::size_t row = 1; row < times.size(); ++row)
          {
            if (!has_dates && times[row] < times[row - 1] - day / 2)
              times[row] += day * std::round((times[row - 1] - times[row]) / day);
            earliest = std::fmin(earliest, times[row]);
          }
        for (double &time : times)
          time = std::round(1e6 * (time - earliest)) / 1e6;
        return "t from " + header.describe(*header.time) + " in seconds since its first";
      }

      /// Those that the header names, and in their order as many others as are lacking.
      std::array<std::optional<std::size_t>, 3> take_coordinates(const std::string &name,
                                                                 bool &are_guessed)
      {
        std::array<std::optional<std::size_t>, 3> found = header.coordinates;
        Columns named;
        for (unsigned int d = 0; d < dim; ++d)
          if (found[d])
            remove(spare, named.emplace_back(*found[d]));
        if (named.empty())
          drop_surplus();
        const std::size_t n_lacking = dim - named.size();
        const bool is_profile = named.size() == 1 && is_monotone(values_of(named[0]));
        const bool has_many_values =
          named.size() == 2 && !header.columns_named(name).empty() && !repeats_points(named);
        if (!named.empty() && (spare.size() != n_lacking + 1 || is_profile || has_many_values))
          return found;
        if (spare.size() < 2 && named.empty())
          refuse("it needs coordinates and a value, but has only one column of numbers.");
        if (spare.size() > dim + 1)
          refuse("it has " + std::to_string(spare.size()) +
                 " columns of numbers, and no header that says which are x and y. Add one, such as "
                 "x,y,value." +
                 (sheet.separator == ',' ?
                    " With decimal commas, separate the columns by semicolons." :
                    ""));

        // A value that the header names may stand anywhere.
        if (const Columns wanted = header.columns_named(name); wanted.size() == 1)
          std::stable_partition(spare.begin(), spare.end(),
                                [&](const std::size_t c) { return c != wanted[0]; });
        are_guessed = spare.size() <= n_lacking;
        for (unsigned int d = 0; d < dim && spare.size() > 1; ++d)
          if (!found[d])
            remove(spare, *(found[d] = spare.front()));
        return found;
      }

      bool repeats_points(const Columns &two) const
      {
        const std::vector<double> &first = sheet.numbers(two[0], false);
        const std::vector<double> &second = sheet.numbers(two[1], false);
        std::vector<std::pair<double, double>> points;
        for (std::size_t row = 0; row < sheet.line_numbers.size(); ++row)
          points.emplace_back(first[row], second[row]);
        std::sort(points.begin(), points.end());
        return std::adjacent_find(points.begin(), points.end()) != points.end();
      }

      /// Where nothing is named: a first column that counts the rows, and a constant z in the
      /// plane.
      void drop_surplus()
      {
        if (spare.size() > dim + 1 && counts_rows(values_of(spare[0])))
          remove(spare, spare[0]);
        const auto is_whole = [](const double v) { return v == std::floor(v); };
        if (dim == 2 && spare.size() == 4 && is_constant(values_of(spare[2])) &&
            (sheet.separator != ',' ||
             !std::all_of(values_of(spare[3]).begin(), values_of(spare[3]).end(), is_whole)))
          remove(spare, spare[2]);
      }

      Columns choose_values(const std::string &name) const
      {
        Columns named = header.columns_named(name);
        if (named.size() > dim)
          named.resize(dim);
        if (!named.empty() &&
            (spare.size() != 1 ||
             std::count(header.coordinates.begin(), header.coordinates.end(), named[0]) == 0))
          return named;
        Columns candidates;
        std::vector<std::string> names;
        for (const std::size_t c : spare)
          if (spare.size() == 1 || (!header.is_bookkeeping(c) && header.coordinates[2] != c))
            {
              candidates.push_back(c);
              names.push_back(header.names[c]);
            }
        if (candidates.empty())
          for (std::size_t c = sheet.columns.size(); c-- > 0;)
            sheet.numbers(c, true);
        if (candidates.size() != 1)
          refuse(candidates.empty() ?
                   "it has coordinates, but no column of values." :
                   "it has several values, and the name " + quote(name) +
                     " picks none of them: " + quote_some(names) + ". " + advice);
        return candidates;
      }

      /// ParaView marks the points at which it found no value.
      std::vector<double> valid_values(const std::size_t column) const
      {
        std::vector<double> values = sheet.numbers(column, true);
        for (const std::size_t mask : header.columns_named("vtkValidPointMask"))
          for (std::size_t row = 0; row < values.size(); ++row)
            values[row] = values_of(mask)[row] != 0 ? values[row] : std::nan("");
        return values;
      }

      const unsigned int dim;

      /// The columns of numbers that have no meaning yet.
      Columns spare;
    };
  } // namespace

  TablePoints
  find_layout(const Sheet &sheet, const std::string &name, const unsigned int dim, Remarks &remarks)
  {
    return Layout(sheet, dim).find(name, remarks);
  }

  std::pair<TablePoints, std::vector<double>>
  find_weighted_layout(const Sheet &sheet,
                       const unsigned int dim,
                       const std::vector<std::string> &components,
                       Remarks &remarks)
  {
    Layout layout(sheet, dim);
    layout.advice = "Name one column 'value'.";
    layout.needs_points = true;
    if (layout.header.time && !layout.header.coordinates[0])
      throw InputError(
        sheet.file_name +
        ": it has times, but no columns x and y that say where each row was measured. If it has a "
        "column for each sensor, name those in Data, and list them here as 'x, y: name; ...'.");
    const std::optional<std::size_t> column = layout.reserve("weight");
    std::optional<TablePoints> named = layout.as_components(components);
    TablePoints table = named  ? std::move(*named) :
                        column ? layout.as_columns("value") :
                                 layout.find("value", remarks);
    std::vector<double> weights =
      column ? sheet.numbers(*column, true) : std::vector<double>(table.points.size(), 1.);
    return {std::move(table), std::move(weights)};
  }
} // namespace mlcontrol
