#pragma once

#include "discretization/seam/discretization.h"
#include "problem/actuators.h"
#include "problem/time_grid.h"

namespace mlcontrol
{
  /// A solution in time, at any moment.
  class Course
  {
  public:
    /// The first two must outlive it. `observed` is Readings::observed.
    Course(const Problem &problem,
           const Discretization &levels,
           TimeGrid steps,
           Optimum solution,
           const std::vector<double> &observed);

    const TimeGrid grid;

    /// It sets the problem's clock, by which the fields and the probes then go.
    Optimum at(double time) const;

    /// The same for the actuators alone, with their bounds.
    struct Actuators
    {
      std::vector<double> values;
      std::vector<ActuatorData::Values> data;
    };
    Actuators actuators_at(double time) const;

    /// The state at the sensors, point by point.
    Vector observed_at(double time) const { return grid.value(observed, grid.at(time)); }

  private:
    const Problem &problem;
    const Discretization &levels;
    const Optimum solution;
    const Vector observed;

    /// Of a pointwise control that is constant.
    Vector argument;
    mutable ActuatorData data;
  };
} // namespace mlcontrol
