#pragma once

#include "data/data_table.h"

namespace mlcontrol
{
  /// One value of a table with times: linear between them, and at each a DataTable or one number. A
  /// time without any value is left out.
  class TableInTime
  {
  public:
    /// Throws InputError.
    TableInTime(const TablePoints &table, std::size_t component, const std::string &file_name);

    /// Of the table's own coordinates. NaN where it has none.
    double value(const Coordinates &point, double time) const;

    /// The times for which it has values. They go a row beyond the first and the last.
    std::array<double, 2> reach{};

    /// That of the first time. Null if all rows have the same place.
    const DataTable *in_space() const { return slices.empty() ? nullptr : &slices[0]; }

    std::string description;
    std::optional<double> likely_mark;

  private:
    std::vector<double> times;
    std::vector<double> numbers;
    std::vector<DataTable> slices;
  };
} // namespace mlcontrol
