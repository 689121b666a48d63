#pragma once

#include "base/point.h"
#include "base/remarks.h"
#include "data/csv.h"

namespace mlcontrol
{
  /// The points and the values of a table.
  struct TablePoints
  {
    /// The directions that the points' leading coordinates stand for, ascending.
    std::vector<unsigned int> axes;

    /// There are fewer of them than the mesh has, and the file does not name them.
    bool axes_are_guessed = false;

    std::vector<Coordinates> points;
    std::vector<std::size_t> line_numbers;

    /// One for each point, with NaN for a gap. Empty if no column has the time.
    std::vector<double> times;

    /// One list for each component, with NaN for a gap.
    std::vector<std::vector<double>> values;

    /// Where in the file all that comes from.
    std::string origin;
  };

  /// Decides what the columns mean, as docs/data.md says. `name` picks one of several values.
  /// Throws InputError.
  TablePoints
  find_layout(const Sheet &sheet, const std::string &name, unsigned int dim, Remarks &remarks);

  /// The same for the column `value`, or the only one, and its weights: the column `weight`, or
  /// else ones. If columns have the names of some components, each component has the values of its
  /// own, or gaps.
  std::pair<TablePoints, std::vector<double>>
  find_weighted_layout(const Sheet &sheet,
                       unsigned int dim,
                       const std::vector<std::string> &components,
                       Remarks &remarks);
} // namespace mlcontrol
