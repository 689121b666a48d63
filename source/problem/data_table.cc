#include "problem/data_table.h"

#include "base/text.h"
#include "problem/csv.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace mlcontrol
{
  namespace
  {
    /// Coordinates that differ by less than this share of the table's extent are the same.
    constexpr double rounding = 1e-9;

    /// The columns of x, y, z and the value: as the header names them ("y", "x [m]"), else in
    /// order.
    std::vector<unsigned int> column_order(const std::vector<std::string> &header,
                                           const unsigned int dim)
    {
      std::vector<unsigned int> in_order(dim + 1);
      std::iota(in_order.begin(), in_order.end(), 0);
      std::vector<unsigned int> named = in_order;
      for (unsigned int d = 0; d < dim && !header.empty(); ++d)
        {
          const auto found =
            std::find_if(named.begin() + d, named.end(), [&](const unsigned int c) {
              const std::string name = lower_case(header[c]) + " ";
              return name[0] == "xyz"[d] && std::isalnum(static_cast<unsigned char>(name[1])) == 0;
            });
          if (found == named.end())
            return in_order;
          std::rotate(named.begin() + d, found, found + 1);
        }
      return named;
    }

    std::vector<double> distinct_values(std::vector<double> values)
    {
      std::sort(values.begin(), values.end());
      const double gap = rounding * (values.back() - values.front());
      values.erase(std::unique(values.begin(), values.end(),
                               [gap](double a, double b) { return b - a <= gap; }),
                   values.end());
      return values;
    }
  } // namespace

  DataTable::DataTable(const std::string_view bytes,
                       const std::string &file_name,
                       const unsigned int dim)
    : file_name(file_name)
  {
    const NumericColumns table = parse_csv(bytes, file_name, dim + 1);
    const std::vector<unsigned int> order = column_order(table.header, dim);
    const std::size_t n_rows = table.line_numbers.size();

    double n_points = 1;
    std::vector<std::string> sizes;
    for (unsigned int d = 0; d < dim; ++d)
      {
        axes.push_back(distinct_values(table.columns[order[d]]));
        if (axes[d].size() < 2)
          throw InputError(file_name + ": the grid needs at least two values of " + "xyz"[d] + ".");
        n_points *= static_cast<double>(axes[d].size());
        sizes.push_back(std::to_string(axes[d].size()));
      }
    const std::string incomplete = file_name + ": the " + std::to_string(n_rows) +
                                   " rows do not fill a rectilinear grid of " + join(sizes, " x ") +
                                   " points";
    if (n_points > 4. * static_cast<double>(n_rows))
      throw InputError(incomplete + ". Scattered points have to be resampled first.");

    values.assign(static_cast<std::size_t>(n_points), std::nan(""));
    for (std::size_t row = 0; row < n_rows; ++row)
      {
        std::size_t index = 0;
        for (unsigned int d = dim; d-- > 0;)
          index = index * axes[d].size() +
                  (std::upper_bound(axes[d].begin(), axes[d].end(), table.columns[order[d]][row]) -
                   axes[d].begin() - 1);
        const double value = table.columns[order[dim]][row];
        if (!std::isnan(values[index]) && values[index] != value)
          throw InputError(file_name + ", line " + std::to_string(table.line_numbers[row]) +
                           ": a duplicate of an earlier point, with another value.");
        values[index] = value;
      }

    std::size_t gap =
      std::find_if(values.begin(), values.end(), [](double v) { return std::isnan(v); }) -
      values.begin();
    if (gap < values.size())
      {
        Coordinates point{};
        for (unsigned int d = 0; d < dim; gap /= axes[d++].size())
          point[d] = axes[d][gap % axes[d].size()];
        throw InputError(incomplete + ": " + format_point(point, dim) + " is missing.");
      }
  }

  void DataTable::check_covers(const Coordinates &lower, const Coordinates &upper) const
  {
    for (unsigned int d = 0; d < axes.size(); ++d)
      {
        const double first = axes[d].front();
        const double last = axes[d].back();
        if (std::max(first - lower[d], upper[d] - last) > rounding * (last - first))
          throw InputError(file_name + ": the mesh reaches outside the table: " + "xyz"[d] +
                           " runs from " + format_number(lower[d], 10) + " to " +
                           format_number(upper[d], 10) + " in the mesh, and from " +
                           format_number(first, 10) + " to " + format_number(last, 10) +
                           " in the table.");
      }
  }

  double DataTable::value(const Coordinates &point) const
  {
    std::array<std::size_t, 3> strides{};
    Coordinates share{};
    std::size_t first = 0;
    std::size_t stride = 1;
    for (unsigned int d = 0; d < axes.size(); stride *= axes[d++].size())
      {
        const auto above = std::upper_bound(axes[d].begin() + 1, axes[d].end() - 1, point[d]);
        share[d] = (point[d] - above[-1]) / (above[0] - above[-1]);
        first += (above - 1 - axes[d].begin()) * stride;
        strides[d] = stride;
      }

    double sum = 0;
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
        sum += weight * values[index];
      }
    return sum;
  }

  Expression DataTable::as_expression(DataTable table)
  {
    auto function = std::make_shared<ExternalFunction>();
    function->evaluate = [table = std::move(table)](const double *const *x, const std::size_t n,
                                                    double *result) {
      for (std::size_t i = 0; i < n; ++i)
        result[i] = table.value({x[0][i], x[1][i], x[2][i]});
    };
    return {function, {Expression(Variable::x), Expression(Variable::y), Expression(Variable::z)}};
  }
} // namespace mlcontrol
