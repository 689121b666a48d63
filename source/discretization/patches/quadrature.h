#pragma once

#include "discretization/pointwise/integrator.h"

namespace mlcontrol::patches
{
  /// A ReferenceRule for linear elements, with their shape functions at its points.
  struct Quadrature
  {
    static const Quadrature &of(Shape name, Accuracy accuracy);

    std::vector<double> weights;
    std::vector<PerVertex<double>> values;
    std::vector<PerVertex<Coordinates>> gradients;
    /// The products of all pairs v > w of shape functions.
    std::vector<std::vector<double>> products;
  };
} // namespace mlcontrol::patches
