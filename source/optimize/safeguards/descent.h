#pragma once

#include "optimize/discrete/discrete_level.h"
#include "optimize/methods/method.h"

/// Newton's method goes to any stationary point. These ways go only downhill.
namespace mlcontrol
{
  /// Any number of trials take a few hundredths of a second on it.
  inline bool is_small_level(const DiscreteLevel &level)
  {
    return level.space.n_dofs() <= 300;
  }

  /// By more than the solves' errors explain.
  bool is_lower(const Assessment &a, const Assessment &b);

  /// Where Newton's method goes from a start. A point outside the range of the laws does not count.
  std::optional<Assessment> stationary_point(DiscreteLevel &level, Iterate x);

  /// The least J for the arguments q + t × direction with t > 0, over the steps that change the
  /// state by up to a size: down to a thousandth of it, and further until J falls. It begins at t
  /// = 1.
  Assessment lowest_on_ray(DiscreteLevel &level,
                           const Assessment &from,
                           const Iterate &direction,
                           double size);

  /// Takes gradient and Gauss-Newton steps until Newton's method goes on downhill from there, to a
  /// stationary point. False if that never happens.
  bool descend(DiscreteLevel &level, const Task &task, Assessment &point);
} // namespace mlcontrol
