#pragma once

#include "optimize/discrete/discrete_level.h"
#include "optimize/methods/method.h"

namespace mlcontrol
{
  /**
   * Sees to it that a level's result is a minimum, and no higher than where the level began. That
   * is a property of the problem, and not of the mesh: so levels are looked at only until their
   * solution and its curvature have settled.
   */
  class MinimumCheck
  {
  public:
    bool is_due(const DiscreteLevel &level, const Outcome &outcome) const;

    /// Moves the outcome downhill if it is none. The trials work on `scratch`, a copy of the
    /// level's problem.
    void enforce(DiscreteLevel &level, DiscreteLevel &scratch, const Task &task, Outcome &outcome);

    /// If the last level that was looked at has no minimum to go to.
    std::optional<std::string> warning;

  private:
    /// A lower point nearby, if this one is a saddle with a way down.
    std::optional<Assessment> leave_if_saddle(DiscreteLevel &scratch, const Assessment &point);

    /// Of the last two levels that were looked at.
    std::optional<double> curvature;
    std::optional<double> curvature_before;
  };
} // namespace mlcontrol
