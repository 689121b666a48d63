#pragma once

#include "base/search_tree.h"

#include <optional>

namespace mlcontrol
{
  /**
   * Interpolation by moving least squares: the plane that fits the nearest points best, with
   * weights that are infinite at the place itself and fall to zero at the farthest point. So it is
   * continuous, takes the given values, and is exact for linear data.
   */
  class ScatteredValues
  {
  public:
    /// Only the first coordinates may differ.
    ScatteredValues(std::vector<Coordinates> points, std::vector<double> values, unsigned int dim);

    /// NaN far from the points.
    double value(const Coordinates &x) const;

  private:
    /// Nothing unless x lies within the spread of so many nearest points.
    std::optional<double> fit(const Coordinates &x, unsigned int n) const;

    /// The length of the line that a point's neighbours lie on, or in 3D the width of their plane.
    /// Nothing if they surround it.
    std::optional<double> extent_of_line(std::size_t point) const;

    /// A quarter of the points, whose nearest ones reach farther.
    const ScatteredValues &thinned() const;

    const std::vector<Coordinates> points;
    const std::vector<double> values;
    const unsigned int dim;
    const SearchTree tree;
    mutable std::vector<std::size_t> near;
    mutable std::vector<double> weights;
    mutable std::unique_ptr<const ScatteredValues> fewer;
  };
} // namespace mlcontrol
