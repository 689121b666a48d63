#pragma once

#include "discretization/pointwise/law_checks.h"
#include "discretization/pointwise/node_access.h"
#include "discretization/pointwise/sampled_block.h"
#include "problem/stage_problems.h"

namespace mlcontrol
{
  /// Samples and checks anew those of the blocks' data that change with the time.
  class MovingData
  {
  public:
    MovingData(const Problem &problem, const NodeAccess &nodes);

    /// For the clock's time. Throws InputError.
    void refresh(const Integrator &integrator, std::vector<SampledBlock> &blocks);

    /// The volume of the control's region, if that was sampled anew.
    std::optional<double> control_volume() const;

    const Motion motion;

  private:
    const NodeAccess &nodes;
    const bool has_streamlines;
    SampleStore store;
    ValueChecks checks;
    BlockSampler sampler;
    StreamlineRule stabilization;
    DiffusionCheck coefficients;
  };
} // namespace mlcontrol
