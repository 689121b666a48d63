#pragma once

#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  /// How J curves along a change of the control, relative to the control's cost alone.
  struct Curvature
  {
    /// At most 1, and negative at a saddle.
    double value = 1;

    /// Of the control's argument, such that the state changes by about 1. Only at a saddle.
    Iterate direction = {};
  };

  /**
   * The least, among the controls that are free or just touch a bound. For δu = -C q, the reduced
   * Hessian is 1 + T with T = K⁻ᵀ W K⁻¹ C, in the product qᵀC q = α ‖δu‖². T is compact, so that
   * Lanczos's method finds a negative end of its spectrum in a few steps. If the control knows the
   * state, q is a pair of a state and an adjoint, and C is all that its reply adds to the Jacobian.
   */
  Curvature least_curvature(StationaryLevel &level, const Iterate &x);
} // namespace mlcontrol
