#include "data/data_table.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    /// Coordinates that differ by less than this share of the table's extent are the same.
    constexpr double rounding = 1e-9;

    /// Beyond the last point, in units of the spacing.
    constexpr double half_a_pixel = 0.505;

    std::vector<double> distinct_values(const std::vector<Coordinates> &points,
                                        const unsigned int d)
    {
      std::vector<double> values(points.size());
      std::transform(points.begin(), points.end(), values.begin(),
                     [d](const Coordinates &x) { return x[d]; });
      std::sort(values.begin(), values.end());
      const double gap = rounding * (values.back() - values.front());
      values.erase(std::unique(values.begin(), values.end(),
                               [gap](double a, double b) { return b - a <= gap; }),
                   values.end());
      return values;
    }

    bool is_common_mark(const double value)
    {
      constexpr std::array<double, 11> marks = {999,   999.9,  999.25, 999.99, 9999, 9999.9,
                                                99999, 999999, 32767,  32768,  65535};
      return std::abs(value) >= 1e20 || value == -99 || value == -99.9 ||
             std::count(marks.begin(), marks.end(), std::abs(value)) > 0;
    }

    std::pair<double, double> range_of(const std::vector<double> &values, const bool with_marks)
    {
      std::pair range(std::numeric_limits<double>::infinity(),
                      -std::numeric_limits<double>::infinity());
      for (const double value : values)
        if (with_marks || !is_common_mark(value))
          range = {std::fmin(range.first, value), std::fmax(range.second, value)};
      return range;
    }

    std::string from_to(const double first, const double last)
    {
      return first == last ? "= " + format_number(first) :
                             "from " + format_number(first) + " to " + format_number(last);
    }

    void refuse_duplicates(const TablePoints &table,
                           const std::vector<double> &values,
                           const std::string &file_name)
    {
      std::vector<std::size_t> rows;
      for (std::size_t row = 0; row < values.size(); ++row)
        if (!std::isnan(values[row]))
          rows.push_back(row);
      std::stable_sort(rows.begin(), rows.end(), [&](const std::size_t a, const std::size_t b) {
        return table.points[a] < table.points[b];
      });
      for (std::size_t i = 1; i < rows.size(); ++i)
        if (table.points[rows[i]] == table.points[rows[i - 1]] &&
            values[rows[i]] != values[rows[i - 1]])
          throw InputError(file_name + ", line " + std::to_string(table.line_numbers[rows[i]]) +
                           ": a duplicate of the point in line " +
                           std::to_string(table.line_numbers[rows[i - 1]]) +
                           ", with another value. It took " + table.origin + ".");
      if (rows.empty())
        throw InputError(file_name + ": all its values are missing.");
    }
  } // namespace

  std::optional<double> find_mark(const std::vector<double> &values)
  {
    const auto [least, most] = range_of(values, false);
    for (const double value : values)
      if (is_common_mark(value) && least <= most &&
          std::max(least - value, value - most) > most - least)
        return value;
    return std::nullopt;
  }

  DataTable::DataTable(const TablePoints &table,
                       const std::size_t component,
                       const std::string &file_name)
    : bounds(bounds_of(table.points.data(), table.points.size()))
    , likely_mark(find_mark(table.values[component]))
  {
    const std::vector<double> &given = table.values[component];
    refuse_duplicates(table, given, file_name);
    const Coordinates extent = bounds[1] - bounds[0];
    if (!(length(extent) > 0 && length(extent) < 1e100))
      throw InputError(file_name +
                       ": it needs at least two different points, of a size below 1e100.");

    const auto n_rows = static_cast<double>(given.size());
    double n_grid_points = 1;
    double volume = 1;
    std::vector<std::string> sizes;
    std::vector<std::string> ranges;
    for (unsigned int d = 0; d < table.axes.size(); ++d)
      {
        ranges.push_back(std::string(1, "xyz"[table.axes[d]]) + " " +
                         from_to(bounds[0][d], bounds[1][d]));
        if (extent[d] <= rounding * length(extent))
          continue;
        varying.push_back(d);
        sizes.push_back(std::to_string(axes.emplace_back(distinct_values(table.points, d)).size()));
        n_grid_points *= static_cast<double>(axes.back().size());
        volume *= extent[d];
      }

    // A few scattered points may lie on a grid by chance.
    if (n_grid_points <= (n_rows < 30 ? 1.5 : 4) * n_rows)
      fill_grid(table, given);
    const bool is_grid =
      !values.empty() && (n_rows >= 0.9 * n_grid_points || n_rows < 30 || is_connected());
    if (!is_grid)
      values.clear();
    const double spacing = std::pow(volume / n_rows, 1. / static_cast<double>(varying.size()));
    for (std::size_t d = 0; d < varying.size(); ++d)
      {
        const std::vector<double> &x = axes[d];
        reach[0][d] = x.front() - (is_grid ? half_a_pixel * (x[1] - x[0]) : 2 * spacing);
        reach[1][d] =
          x.back() + (is_grid ? half_a_pixel * (x.back() - x[x.size() - 2]) : 2 * spacing);
      }
    if (!is_grid)
      axes.clear();

    // The points of a shape that is cut out of a grid stop up to a pixel short of its edge.
    tolerated_gap = n_rows < 0.9 * n_grid_points && n_rows >= 30 ? 1 - rounding : 0.5;
    const std::size_t n_gaps =
      std::count_if(values.begin(), values.end(), [](const double v) { return std::isnan(v); });
    if (!is_grid || n_gaps > 0)
      {
        std::vector<Coordinates> points;
        std::vector<double> known;
        for (std::size_t row = 0; row < given.size(); ++row)
          if (!std::isnan(given[row]))
            {
              points.push_back(reduced(table.points[row]));
              known.push_back(given[row]);
            }
        scattered =
          std::make_unique<ScatteredValues>(std::move(points), std::move(known), varying.size());
      }

    const auto [least, most] = range_of(given, true);
    description = (is_grid ? "a grid of " + join(sizes, " x ") + " points" :
                             std::to_string(given.size()) + " scattered points") +
                  (n_gaps > 0 ? ", " + std::to_string(n_gaps) + " of them missing" : "") +
                  ", with " + join(ranges) + " and values " + from_to(least, most);
  }

  void DataTable::fill_grid(const TablePoints &table, const std::vector<double> &given)
  {
    std::size_t size = 1;
    for (const std::vector<double> &axis : axes)
      size *= axis.size();
    values.assign(size, std::nan(""));
    for (std::size_t row = 0; row < given.size(); ++row)
      {
        std::size_t index = 0;
        for (std::size_t d = axes.size(); d-- > 0;)
          index = index * axes[d].size() +
                  (std::upper_bound(axes[d].begin(), axes[d].end(), table.points[row][varying[d]]) -
                   axes[d].begin() - 1);
        if (!std::isnan(given[row]))
          values[index] = given[row];
      }
  }

  bool DataTable::is_connected() const
  {
    const auto n_known =
      std::count_if(values.begin(), values.end(), [](const double v) { return !std::isnan(v); });
    std::size_t stride = 1;
    for (const std::vector<double> &axis : axes)
      {
        std::ptrdiff_t n_pairs = 0;
        for (std::size_t i = 0; i + stride < values.size(); ++i)
          n_pairs += std::isnan(values[i] + values[i + stride]) ? 0 : 1;
        if (5 * n_pairs < n_known)
          return false;
        stride *= axis.size();
      }
    return true;
  }

  Coordinates DataTable::reduced(const Coordinates &point) const
  {
    Coordinates x{};
    for (std::size_t d = 0; d < varying.size(); ++d)
      x[d] = point[varying[d]];
    return x;
  }

  double DataTable::value(const Coordinates &point) const
  {
    const Coordinates x = reduced(point);
    for (std::size_t d = 0; d < varying.size(); ++d)
      if (!(x[d] >= reach[0][d] && x[d] <= reach[1][d]))
        return std::nan("");
    return axes.empty() ? scattered->value(x) : on_grid(x);
  }

  double DataTable::on_grid(const Coordinates &x) const
  {
    std::array<std::size_t, 3> strides{};
    Coordinates share{};
    std::size_t first = 0;
    std::size_t stride = 1;
    for (unsigned int d = 0; d < axes.size(); stride *= axes[d++].size())
      {
        const auto above = std::upper_bound(axes[d].begin() + 1, axes[d].end() - 1, x[d]);
        share[d] = std::clamp((x[d] - above[-1]) / (above[0] - above[-1]), 0., 1.);
        first += (above - 1 - axes[d].begin()) * stride;
        strides[d] = stride;
      }

    double sum = 0;
    double gap = 0;
    for (unsigned int corner = 0; corner < 1U << axes.size(); ++corner)
      {
        double weight = 1;
        std::size_t index = first;
        for (unsigned int d = 0; d < axes.size(); ++d)
          {
            const bool far = (corner >> d & 1U) != 0;
            weight *= far ? share[d] : 1 - share[d];
            index += far ? strides[d] : 0;
          }
        if (std::isnan(values[index]))
          gap += weight;
        else
          sum += weight * values[index];
      }
    return gap <= rounding ? sum : gap <= tolerated_gap ? scattered->value(x) : std::nan("");
  }
} // namespace mlcontrol
