#include "discretization/pointwise/moving_data.h"

namespace mlcontrol
{
  MovingData::MovingData(const Problem &problem, const NodeAccess &nodes)
    : motion(problem)
    , nodes(nodes)
    , has_streamlines(problem.traits.stabilization_knows_time)
    , checks(nodes.finest())
    , sampler(problem, false, store, checks, true)
    , stabilization(nodes.problem, CellShape::of(nodes.mesh.shape).is_simplex, nodes.degree)
    , coefficients(problem)
  {
  }

  void MovingData::refresh(const Integrator &integrator, std::vector<SampledBlock> &blocks)
  {
    const bool has_coefficients = coefficients.knows_time();
    if (!motion.of_weight && !motion.of_control_data && !has_streamlines && !has_coefficients)
      return;
    store.clear();
    sampler.control_volume = 0;
    const auto resample = [&](Points &points) {
      SampledBlock &block = blocks[points.index];
      if (motion.of_weight)
        sampler.resample_weights(points, block);
      if (motion.of_control_data)
        sampler.resample_control(points, block, motion.of_control_region);
      if (has_streamlines)
        block.streamlines = stabilization.evaluate(points, store);
      if (has_coefficients && points.part == Points::cells)
        coefficients.check(points, checks);
    };
    integrator.integrate(
      {has_streamlines ? nodes.expected() : Integrator::Functions(), has_streamlines, resample}, {},
      Accuracy::standard);
    checks.conclude();
  }

  std::optional<double> MovingData::control_volume() const
  {
    return motion.of_control_region ?
             std::optional(nodes.finest().ranks.sum(sampler.control_volume)) :
             std::nullopt;
  }
} // namespace mlcontrol
