#pragma once

#include "discretization/seam/results.h"
#include "discretization/spaces/space.h"
#include "linear/linear_operator.h"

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

  /// The Jacobian in two parts: [K 0; -W Kᵀ] for a control that is held, and all that the control's
  /// reply adds to that. The second is symmetric, and positive semidefinite.
  class SplitJacobian
  {
  public:
    virtual ~SplitJacobian() = default;

    virtual Iterate reply(const Iterate &q) = 0;

    /// With K or Kᵀ, and the product with W.
    virtual std::optional<Vector> solve(const Vector &load, Orientation orientation) = 0;
    virtual Vector bend(const Vector &state) = 0;

    virtual double dot(const Vector &function, const Vector &load) const = 0;

    /// The product in which the reply is symmetric.
    double product(const Iterate &q, const Iterate &load) const
    {
      return dot(q.adjoint, load.state) + dot(q.state, load.adjoint);
    }
  };

  /// It has no symmetry, which the way off a saddle may have to break. Each seed gives another.
  Vector scattered_function(const Space &space, unsigned int seed = 0);

  /**
   * The least, among the controls that are free or just touch a bound. For δu = -C q, the reduced
   * Hessian is 1 + T with T = K⁻ᵀ W K⁻¹ C, in the product qᵀC q = α ‖δu‖². T is compact, so that
   * Lanczos's method finds a negative end of its spectrum in a few steps. If the control knows the
   * state, q is a pair of a state and an adjoint, and C is the whole reply. The search begins at a
   * scattered adjoint.
   */
  Curvature least_curvature(SplitJacobian &jacobian, const Vector &start, const Space &space);
} // namespace mlcontrol
