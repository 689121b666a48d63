#pragma once

#include "base/point.h"
#include "problem/expression.h"

#include <string>

namespace mlcontrol
{
  /// Values on a rectilinear grid, interpolated multilinearly.
  class DataTable
  {
  public:
    /// From a CSV file's bytes: the coordinates and a value in each row. Throws InputError.
    DataTable(std::string_view bytes, const std::string &file_name, unsigned int dim);

    /// Throws InputError unless the table covers this box.
    void check_covers(const Coordinates &lower, const Coordinates &upper) const;

    double value(const Coordinates &point) const;

    static Expression as_expression(DataTable table);

  private:
    std::string file_name;
    std::vector<std::vector<double>> axes;
    /// The first coordinate runs fastest.
    std::vector<double> values;
  };
} // namespace mlcontrol
