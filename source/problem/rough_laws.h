#pragma once

#include "problem/problem.h"

/// Laws with kinks and poles in the state, and what makes them fit for Newton's method.
namespace mlcontrol
{
  /// In units of the state; zero leaves the laws as they are.
  struct Rounding
  {
    /// min, max, abs, sign and comparisons become smooth within this distance of their kinks.
    double kink_width = 0;

    /// A pole that is nearer to the state 0, as that of y/(K + y) for a tiny K, moves this far
    /// away.
    double pole_distance = 0;

    /// The diffusion takes a gradient that rises by less over the domain as one that rises so much.
    /// That keeps a power of the gradient from being zero or infinite.
    double least_rise = 0;
  };

  /**
   * Besides the rounding, this keeps Newton's method from stepping across a pole: where a divisor
   * that is linear in the state falls below 1% of its value at the state 0, its reciprocal goes on
   * along the tangent. It sets Integrands::pole_margins.
   */
  Problem with_smooth_laws(Problem problem, const Rounding &rounding, double diameter);

  /// The name of the first law with a kink in the state or in its gradient. The latter is not
  /// rounded.
  std::optional<std::string> find_kinked_law(const Problem &problem);

  bool has_movable_poles(const Problem &problem);
  bool diffusion_knows_gradient(const Problem &problem);
} // namespace mlcontrol
