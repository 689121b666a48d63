#include "data/raster.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <map>
#include <set>

namespace mlcontrol
{
  bool read_raster(const std::string_view text, Sheet &sheet)
  {
    static const std::set<std::string> keys = {"ncols",     "nrows",       "xllcorner", "yllcorner",
                                               "xllcenter", "yllcenter",   "cellsize",  "dx",
                                               "dy",        "nodata_value"};
    const std::vector<std::string> top = words(lower_case(text.substr(0, 100)));
    if (top.size() < 3 || keys.count(top[0]) == 0 || keys.count(top[2]) == 0 || !to_number(top[1]))
      return false;

    std::map<std::string, double> header;
    std::vector<double> values;
    std::size_t line_number = 0;
    for (const std::string &line : split(text, '\n'))
      {
        ++line_number;
        const std::vector<std::string> cells = words(lower_case(line));
        if (values.empty() && cells.size() == 2 && keys.count(cells[0]) > 0)
          header[cells[0]] = number_in(cells[1]);
        else
          for (const std::string &cell : cells)
            {
              if (std::isnan(values.emplace_back(number_in(cell))) && !contains(cell, "nan"))
                throw InputError(sheet.file_name + ", line " + std::to_string(line_number) + ": " +
                                 quote(cell) + " is not a number. Write NODATA_value's there.");
              sheet.line_numbers.push_back(line_number);
            }
      }

    const auto entry = [&](const std::string &key, const std::string &other) {
      const auto found = header.find(header.count(key) > 0 ? key : other);
      if (found == header.end() || !std::isfinite(found->second))
        throw InputError(sheet.file_name + ": it is an ESRI raster, but has no number for " + key +
                         ".");
      return found->second;
    };
    const std::array<double, 2> counts = {entry("ncols", ""), entry("nrows", "")};
    const std::array<double, 2> steps = {entry("cellsize", "dx"), entry("cellsize", "dy")};
    if (!(counts[0] >= 1 && counts[0] == std::floor(counts[0]) && counts[1] >= 1 &&
          counts[0] * counts[1] == static_cast<double>(values.size())))
      throw InputError(sheet.file_name + ": the raster announces " + format_number(counts[0], 9) +
                       " x " + format_number(counts[1], 9) + " values, but has " +
                       std::to_string(values.size()) + ".");

    sheet.top_lines = {"x,y,value"};
    sheet.columns.assign(3, {{}, values.size(), 0, false, ""});
    const auto n_columns = static_cast<std::size_t>(counts[0]);
    for (unsigned int d = 0; d < 2; ++d)
      {
        const std::string corner = "xy"[d] + std::string("llcorner");
        const double first = entry(corner, "xy"[d] + std::string("llcenter")) +
                             (header.count(corner) > 0 ? steps[d] / 2 : 0);

        // The rows go from the top down.
        for (std::size_t i = 0; i < values.size(); ++i)
          {
            const std::size_t index = d == 0 ? i % n_columns : (values.size() - 1 - i) / n_columns;
            sheet.columns[d].values.push_back(first + steps[d] * static_cast<double>(index));
          }
      }
    const auto gap = header.find("nodata_value");
    std::replace(values.begin(), values.end(), gap == header.end() ? -9999. : gap->second,
                 std::nan(""));
    sheet.columns[2].values = std::move(values);
    return true;
  }
} // namespace mlcontrol
