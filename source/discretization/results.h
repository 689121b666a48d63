#pragma once

#include "base/array.h"
#include "base/point.h"
#include "mesh/point_finder.h"

/// What crosses the seam of discretization.h. Norms are L² unless they say otherwise.
namespace mlcontrol
{
  /// A state and an adjoint; also the residuals of their equations, and corrections to them.
  struct Iterate
  {
    Vector state;
    Vector adjoint;
  };

  inline void add(Iterate &x, const double a, const Iterate &v)
  {
    add(x.state, a, v.state);
    add(x.adjoint, a, v.adjoint);
  }

  /// A level's result, with what else its fields depend on.
  struct Optimum : Iterate
  {
    std::vector<double> actuator_values = {};
    double penalty = 0;
  };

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

  struct ErrorEstimate
  {
    /// Of the errors in the energy norm, up to a constant.
    double state = 0;
    double adjoint = 0;
    /// Of both together, each relative to its function's norm.
    double relative = 0;
    /// The share of each of this rank's cells in relative².
    std::vector<double> indicators;
  };

  /// How far a state is beyond its bounds.
  struct Violation
  {
    double largest = 0;
    Coordinates place{};

    /// What the penalty adds to J.
    double cost = 0;
  };

  /// By component.
  struct ProbeValues
  {
    std::vector<double> state;
    std::vector<double> adjoint;
    std::vector<double> control;
  };
} // namespace mlcontrol
