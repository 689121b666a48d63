#pragma once

#include "discretization/seam/discretization.h"

namespace mlcontrol
{
  /// It is 1 or -1 at random, and so meets a matrix's largest entries.
  Vector rough_function(const Space &space);

  /// Estimates of a stored K's condition number, in units of what the mesh alone would give it.
  class Conditioning
  {
  public:
    Conditioning(const Matrix &k, const Space &space);

    /// From the constant function, at no solve. It is large if too little holds the state.
    double of_constants() const { return constants; }

    /// A positive load of the size of K's rows, and the estimate from its solution.
    const Vector &load() const { return row_sizes; }
    double of_solution(const Vector &solution) const { return space.max_norm(solution) / usual; }

  private:
    const Space &space;
    const double usual;
    Vector row_sizes;
    double constants = 0;
  };
} // namespace mlcontrol
