#pragma once

#include "discretization/pointwise/low_rank_term.h"
#include "discretization/pointwise/sampled_block.h"
#include "problem/actuators.h"

namespace mlcontrol
{
  /// The actuators on one level. Their loads are bₖ(y) = ∫ g(y) shapeₖ φ, and are kept unless the
  /// factor g knows the state.
  class DiscreteActuators
  {
  public:
    DiscreteActuators(const SampledProblem &data, ValueChecks &checks);

    /// ∫ shapeₖ, and ∫ |shapeₖ|.
    Vector masses;
    Vector sizes;

    AmplitudeLoads loads(const Iterate &x) const;

    /// bₖ(y)·p, and what stands for that in an iterate.
    Vector moments(const Iterate &x) const;
    Vector given_moments(const Iterate &x) const
    {
      return x.moments.empty() ? moments(x) : x.moments;
    }

    /// Sets Points::control, if the loads are not kept.
    void set_values(Points &points, const SampledBlock &block, const Vector &amplitudes) const;

  private:
    /// Calls visit(k, shape) with the components of each that may act there, times `dx` or 1.
    using Visitor = std::function<void(std::size_t k, const std::vector<PointValues> &shape)>;
    void for_each_shape(Points &points,
                        const SampledBlock &block,
                        bool with_dx,
                        const Visitor &visit) const;

    /// The loads need x if the factor knows the state. The pass may show the shapes to others.
    using Inspector =
      std::function<void(Points &, std::size_t k, const std::vector<PointValues> &shape)>;
    AmplitudeLoads assemble(const Iterate *x, const Inspector &inspect) const;

    const SampledProblem &data;
    mutable ActuatorShapes shapes;
    mutable Evaluator place;
    mutable std::vector<PointValues> values;

    AmplitudeLoads kept;
  };
} // namespace mlcontrol
