#pragma once

#include "discretization/pointwise/integrator.h"

namespace mlcontrol
{
  /// Problem::measure at the points of a block.
  class Measure
  {
  public:
    explicit Measure(const Problem &problem)
      : sensor_part(problem.sensor_part())
    {
      if (problem.is_axisymmetric())
        factor.emplace(std::vector{problem.measure});
    }

    void apply(Points &points, PointValues &values)
    {
      if (!factor || points.part == sensor_part)
        return;
      points.evaluate(*factor, nullptr);
      for (unsigned int q = 0; q < points.n_packs; ++q)
        values[q] *= factor->output(0)[q];
    }

    /// The weights of the problem's integrals.
    PointValues weights(Points &points)
    {
      PointValues dx = points.weights();
      apply(points, dx);
      return dx;
    }

  private:
    int sensor_part;
    std::optional<Evaluator> factor;
  };
} // namespace mlcontrol
