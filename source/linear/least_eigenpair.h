#pragma once

#include <vector>

namespace mlcontrol
{
  struct Eigenpair
  {
    double value;
    std::vector<double> vector;
  };

  /// Of a small symmetric matrix, which is given by the rows of its lower triangle.
  Eigenpair least_eigenpair(const std::vector<std::vector<double>> &rows);
} // namespace mlcontrol
