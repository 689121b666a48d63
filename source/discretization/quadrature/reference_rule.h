#pragma once

#include "mesh/cell_shape.h"

namespace mlcontrol
{
  enum class Accuracy
  {
    /// The rule that defines the discrete problem.
    standard,
    /// For the errors against an exact solution.
    high
  };

  /// A quadrature on a reference cell.
  struct ReferenceRule
  {
    /**
     * For elements of a degree, on a cell or a face. Both engines take it, and so have the same
     * discrete problem. At degree 1 the standard rule has one point near each vertex, in their
     * order.
     */
    static ReferenceRule of(const CellShape &shape, unsigned int degree, Accuracy accuracy);

    std::vector<Coordinates> points;
    std::vector<double> weights;
  };
} // namespace mlcontrol
