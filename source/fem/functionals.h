#pragma once

#include "fem/sampled_problem.h"

/// Integrals that say how good an iterate is. Norms are L², and each function is one pass.
namespace mlcontrol
{
  struct FieldNorms
  {
    double control = 0;
    double state = 0;
    double adjoint = 0;
  };

  struct Functionals
  {
    /// J and ‖u‖.
    double objective = 0;
    double control_norm = 0;
    /// ‖ζ‖, and the distances of the iterate's state and adjoint from those of its control.
    FieldNorms defect;
    /// The distances from the earlier solution.
    FieldNorms change;
  };

  /// For the control u = U(p) of an iterate, whose own state and adjoint are `response`.
  Functionals evaluate_functionals(const SampledProblem &data,
                                   const Iterate &iterate,
                                   const Iterate &response,
                                   const Iterate &earlier);

  /// With δu the change of the control between two iterates, and δp that of its own adjoint.
  struct ControlStep
  {
    /// ‖δu‖²
    double squared_length = 0;
    /// (δu, δp)
    double coupling = 0;
    /// The change of J by the trapezoidal rule: exact for a quadratic J, and free of cancellation.
    double objective_change = 0;
  };

  /// From the control U(q[0]), whose adjoint is p[0], to U(q[1]) with p[1].
  ControlStep evaluate_step(const SampledProblem &data,
                            const std::array<const Vector *, 2> &q,
                            const std::array<const Vector *, 2> &p);

  /// The distances from the exact solution, for those of its fields that the problem has.
  FieldNorms exact_errors(const SampledProblem &data, const Iterate &solution);
} // namespace mlcontrol
