#pragma once

#include "discretization/pointwise/point_laws.h"
#include "discretization/pointwise/value_checks.h"

/// A law such as log(state) is undefined for some states, and bad input only where it is for all.
namespace mlcontrol
{
  /// Complains of laws that are not finite for any state tried.
  void
  check_defined(Points &points, const LawTable &table, const Problem &problem, ValueChecks &checks);

  /// Complains of a diffusion that is not positive for any state tried.
  void check_nonlinear_diffusion(Points &points,
                                 Evaluator &diffusion,
                                 const Problem &problem,
                                 ValueChecks &checks);
} // namespace mlcontrol
