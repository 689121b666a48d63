#pragma once

#include "data/scattered_values.h"
#include "data/table_layout.h"

namespace mlcontrol
{
  /// A value such as -9999 that lies far from all others.
  std::optional<double> find_mark(const std::vector<double> &values);

  /// One value of a table, at any point: multilinear on a rectilinear grid, and else as
  /// ScatteredValues.
  class DataTable
  {
  public:
    /// Throws InputError for a point with two values.
    DataTable(const TablePoints &table, std::size_t component, const std::string &file_name);

    /// Of the table's own coordinates. NaN where it has none.
    double value(const Coordinates &point) const;

    /// Of the points.
    Bounds bounds;

    /// The grid or the number of points, and the ranges.
    std::string description;

    /// See find_mark().
    std::optional<double> likely_mark;

  private:
    /// Without the coordinates that are constant.
    Coordinates reduced(const Coordinates &point) const;
    void fill_grid(const TablePoints &table, const std::vector<double> &given);

    /// Whether the grid's values have neighbours in each direction. Those of scan lines have none
    /// if each line has its own steps.
    bool is_connected() const;
    double on_grid(const Coordinates &x) const;

    std::vector<unsigned int> varying;

    /// How far the values reach, in the varying coordinates.
    Bounds reach{};

    /// Empty for scattered points. The first coordinate runs fastest.
    std::vector<std::vector<double>> axes;
    std::vector<double> values;

    /// The share of a cell's interpolation that gaps may have, before it has no value.
    double tolerated_gap = 0.5;

    /// Null for a grid without gaps.
    std::unique_ptr<const ScatteredValues> scattered;
  };
} // namespace mlcontrol
