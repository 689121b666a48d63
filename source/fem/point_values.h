#pragma once

#include "fem/sampled_problem.h"

/// The solution at points other than the quadrature's.
namespace mlcontrol
{
  struct ProbeValues
  {
    double state = 0;
    double adjoint = 0;
    double control = 0;
  };

  /// Collective. The control is zero where it does not act.
  ProbeValues probe(const Problem &problem,
                    const Level &level,
                    const Iterate &solution,
                    const Coordinates &point);

  /// At the local nodes. A node on the edge of the control region counts as inside.
  struct NodalFields
  {
    NodalFields(const Problem &problem, const Level &level, const Vector &adjoint);

    enum Activity : signed char
    {
      at_lower_bound = -1,
      inactive = 0,
      at_upper_bound = 1,
      held_at_zero = 2
    };

    Vector control;
    Vector desired_state;
    std::vector<Activity> active_set;
  };
} // namespace mlcontrol
