#include "data/table_in_time.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <map>

namespace mlcontrol
{
  TableInTime::TableInTime(const TablePoints &table,
                           const std::size_t component,
                           const std::string &file_name)
    : likely_mark(find_mark(table.values[component]))
  {
    const std::vector<double> &given = table.values[component];
    std::map<double, TablePoints> by_time;
    for (std::size_t row = 0; row < given.size(); ++row)
      {
        TablePoints &slice =
          by_time
            .try_emplace(table.times[row],
                         TablePoints{table.axes, false, {}, {}, {}, {{}}, table.origin})
            .first->second;
        slice.points.push_back(table.points[row]);
        slice.line_numbers.push_back(table.line_numbers[row]);
        slice.values[0].push_back(given[row]);
      }

    const bool is_series = std::adjacent_find(table.points.begin(), table.points.end(),
                                              std::not_equal_to<>()) == table.points.end();
    for (const auto &[time, slice] : by_time)
      {
        const std::vector<double> &values = slice.values[0];
        const auto known = std::find_if(values.begin(), values.end(),
                                        [](const double value) { return !std::isnan(value); });
        if (known == values.end())
          continue;
        times.push_back(time);
        if (!is_series)
          {
            slices.emplace_back(slice, 0, file_name + " at the time " + format_number(time));
            continue;
          }
        numbers.push_back(*known);
        for (std::size_t i = 0; i < values.size(); ++i)
          if (std::islessgreater(values[i], *known))
            throw InputError(file_name + ", line " + std::to_string(slice.line_numbers[i]) +
                             ": the time " + format_number(time) + " has another value in line " +
                             std::to_string(slice.line_numbers[known - values.begin()]) +
                             ". It took " + table.origin + ".");
      }
    if (times.size() < 2)
      throw InputError(file_name + ": it needs values at two different times or more. It took " +
                       table.origin + ".");

    // A log of few rows says nothing of the time beyond it.
    const double most_beyond = 0.05 * (times.back() - times.front());
    reach = {times.front() - std::min(1.01 * (times[1] - times[0]), most_beyond),
             times.back() + std::min(1.01 * (times.back() - times.end()[-2]), most_beyond)};
    description = std::to_string(times.size()) + " times from " + format_number(times.front()) +
                  " to " + format_number(times.back());
    description += is_series ?
                     ", with values from " +
                       format_number(*std::min_element(numbers.begin(), numbers.end())) + " to " +
                       format_number(*std::max_element(numbers.begin(), numbers.end())) :
                     ", and at the first " + slices[0].description;
  }

  double TableInTime::value(const Coordinates &point, const double time) const
  {
    if (!(time >= reach[0] && time <= reach[1]))
      return std::nan("");
    const std::size_t next =
      std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin();
    const double share =
      std::clamp((time - times[next - 1]) / (times[next] - times[next - 1]), 0., 1.);
    const auto at = [&](const std::size_t i) {
      return slices.empty() ? numbers[i] : slices[i].value(point);
    };
    return (1 - share) * at(next - 1) + share * at(next);
  }
} // namespace mlcontrol
