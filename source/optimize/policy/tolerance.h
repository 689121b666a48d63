#pragma once

#include "discretization/seam/results.h"
#include "optimize/policy/settings.h"
#include "problem/problem.h"

/// How accurate a level is expected to be, and so how well it must be solved. See docs/accuracy.md.
namespace mlcontrol
{
  /// Of the control's L² error in the mesh size: the degree plus 1, unless the control is too rough
  /// for that.
  double expected_order(const Problem &problem, const SolverSettings &settings);

  /// The same for J.
  double expected_objective_order(const Problem &problem, const SolverSettings &settings);

  /// The relative accuracy of the bound's solves, which two cycles reach, and a margin that covers
  /// it.
  constexpr double bound_accuracy = 0.03;
  constexpr double bound_margin = 1.1;

  /// The same for one cycle, which serves where the bound has room to spare. Both margins are
  /// 1/(1 - 3 × accuracy).
  constexpr double rough_bound_accuracy = 0.125;
  constexpr double rough_bound_margin = 1.6;

  /// The errors that are only rounding, in a domain and a control region of these volumes.
  FieldNorms rounding_errors(const Scales &scales,
                             double control_cost,
                             double control_norm,
                             double volume,
                             double control_volume);

  /// `reference` is the discretisation error: an estimate, or else an assumption.
  FieldNorms allowed_errors(double tolerance,
                            const FieldNorms &reference,
                            bool is_estimate,
                            const FieldNorms &rounding);

  /// The largest ratio of an algebraic error to what is allowed, and the field that has it.
  struct Verdict
  {
    double excess = std::numeric_limits<double>::infinity();
    const char *field = "control";
    double error = 0;

    bool holds() const { return excess <= 1; }
  };

  Verdict judge(const FieldNorms &errors, const FieldNorms &allowed);
} // namespace mlcontrol
