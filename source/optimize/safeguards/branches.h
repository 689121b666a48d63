#pragma once

#include "optimize/methods/method.h"
#include "optimize/stationary/stationary_level.h"

/// A problem that is not convex may have several stationary points. Small levels look for them.
namespace mlcontrol
{
  /// Whether a scalar equation has one state for each control: at this state, and far beyond it on
  /// its side of zero.
  bool is_monotone(const StationaryLevel &level, const Vector &state);

  /// On small levels, and on a larger coarse mesh that may have other states. Not if the problem is
  /// quadratic or the level unfinished.
  bool should_compare_branches(const StationaryLevel &level, const Outcome &outcome);

  /**
   * Runs Newton's method from the natural starts, and moves the outcome to the stationary point
   * with the least objective. If the user gave an initial state, it moves to that one's instead.
   * Returns a warning if there was a choice. The trials work on `scratch`, a copy of the level's
   * problem.
   */
  std::optional<std::string> choose_branch(StationaryLevel &level,
                                           StationaryLevel &scratch,
                                           const Task &task,
                                           Outcome &outcome);
} // namespace mlcontrol
