#pragma once

#include "discretization/pointwise/point_laws.h"
#include "discretization/pointwise/streamlines.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  /// The data of one component at the points of a block.
  struct SampledComponent
  {
    /// The quadrature weights times w, and within the control region.
    Samples observed_dx;
    Samples control_dx;
    ControlData<Samples> control;

    /// If it is kept: see SampledProblem::desired_state().
    Samples desired_state;
  };

  /// What a kernel knows of the problem at the points of a block.
  struct SampledBlock
  {
    Samples dx;
    std::vector<SampledComponent> components;
    Streamlines streamlines;
    const PointLaws *laws = nullptr;
  };

  /// Evaluates and checks the data that do not depend on the state.
  class BlockSampler
  {
  public:
    BlockSampler(const Problem &problem,
                 bool keeps_desired_state,
                 SampleStore &store,
                 ValueChecks &checks,
                 bool remembers = false);

    /// With these weights. It leaves the integrands of f in the first load, and those of w y_d in
    /// the second, unless they move. The block has neither streamlines nor laws yet.
    SampledBlock operator()(Points &points, const PointValues &weights);

    /// At another time.
    void resample_weights(Points &points, SampledBlock &block);
    void resample_control(Points &points, SampledBlock &block, bool region_moves);

    /// Over the blocks so far: the integrals of 1 in the cells and in the control region, and of w
    /// y_d².
    double volume = 0;
    double control_volume = 0;
    double squared_desired_state = 0;

  private:
    void sample_weight(Points &points, unsigned int c, const Samples &dx, SampledComponent &result);
    void sample_target(Points &points, unsigned int c, SampledComponent &result);
    void sample_region(Points &points, unsigned int c, const Samples &dx, SampledComponent &result);
    void sample_bounds(Points &points, unsigned int c, SampledComponent &result);

    const Problem &problem;
    const bool keeps_desired_state;
    SampleStore &store;
    ValueChecks &checks;

    /// In the order of Problem::all_integrands(): w, y_d and f, and the control.
    std::vector<Evaluator> data;
    std::vector<ControlFormulas> controls;
    PointValues scratch{};
  };
} // namespace mlcontrol
