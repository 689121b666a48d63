#pragma once

#include "mesh/cell_shape.h"

namespace mlcontrol
{
  enum class Accuracy
  {
    /// Degree 2, with as many points as vertices and equal weights. It defines the discrete
    /// problem.
    standard,
    /// Degree 5, for the errors against an exact solution.
    high
  };

  /// A quadrature on a reference cell, with the linear shape functions at its points.
  struct Quadrature
  {
    static const Quadrature &of(Shape shape, Accuracy accuracy);

    std::vector<double> weights;
    std::vector<PerVertex<double>> values;
    std::vector<PerVertex<Coordinates>> gradients;
    /// The products of all pairs v > w of shape functions.
    std::vector<std::vector<double>> products;

    /// For the standard rule: from values at the points to those of their interpolant at each
    /// vertex.
    PerVertex<PerVertex<double>> extrapolation{};
  };
} // namespace mlcontrol
