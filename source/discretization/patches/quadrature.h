#pragma once

#include "discretization/pointwise/integrator.h"

namespace mlcontrol::patches
{
  /**
   * A quadrature on a reference cell, with the linear shape functions at its points. The standard
   * rule has degree 2, as many points as vertices and equal weights; the accurate one has degree 5.
   */
  struct Quadrature
  {
    static const Quadrature &of(Shape shape, Accuracy accuracy);

    std::vector<double> weights;
    std::vector<PerVertex<double>> values;
    std::vector<PerVertex<Coordinates>> gradients;
    /// The products of all pairs v > w of shape functions.
    std::vector<std::vector<double>> products;
  };
} // namespace mlcontrol::patches
