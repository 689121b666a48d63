#pragma once

#include "base/array.h"
#include "discretization/spaces/peak.h"
#include "problem/control_sums.h"

#include <mlcontrol/summary.h>

#include <cmath>

/// What crosses the seam. Norms are L² unless they say otherwise.
namespace mlcontrol
{
  /// A state and an adjoint; also the residuals of their equations, and corrections to them.
  struct Iterate
  {
    Vector state;
    Vector adjoint;

    /// Actuators whose loads bₖ depend on the state have unknowns of their own for the moments
    /// bₖ(y)·p, which their law magnifies by 1/α: a step's error of second order would throw them
    /// far off. All other controls leave this empty.
    Vector moments = {};
  };

  inline void add(Iterate &x, const double a, const Iterate &v)
  {
    add(x.state, a, v.state);
    add(x.adjoint, a, v.adjoint);
    if (!v.moments.empty())
      add(x.moments, a, v.moments);
  }

  inline Iterate difference(Iterate a, const Iterate &b)
  {
    add(a, -1., b);
    return a;
  }

  inline Iterate scaled(Iterate x, const double a)
  {
    return {scaled(std::move(x.state), a), scaled(std::move(x.adjoint), a),
            scaled(std::move(x.moments), a)};
  }

  using IteratePair = std::array<const Iterate *, 2>;

  /// The actuators' values for some moments, and their derivative -S = r rᵀ - diag(slopes), in
  /// which the relief r comes from a budget that binds. The derivative includes the gain, twice.
  struct Amplitudes
  {
    Vector values;
    Vector slopes;
    Vector relief;

    /// In time, the spans that they stand for. They go with rᵀ.
    Vector weights = {};

    Vector times_s(const Vector &moments) const
    {
      double product = 0;
      for (std::size_t k = 0; k < relief.size(); ++k)
        product += (weights.empty() ? 1 : weights[k]) * relief[k] * moments[k];
      Vector result = scaled(relief, -product);
      for (std::size_t k = 0; k < result.size(); ++k)
        result[k] += slopes[k] * moments[k];
      return result;
    }
  };

  /// A level's result, with what else its fields depend on.
  struct Optimum : Iterate
  {
    std::vector<double> actuator_values = {};
    double budget_multiplier = 0;
    double penalty = 0;

    /// The flow that the nominal control would give, if the output needs it and it was found.
    Vector uncontrolled_state = {};

    /// In time: the actuators' moments at all stages, with the budget's shift.
    Vector arguments = {};

    /// At a moment in time, a constant control is U of another function than the adjoint.
    Vector other_argument = {};
    const Vector &argument() const { return other_argument.empty() ? adjoint : other_argument; }
  };

  /// A problem's own units, as maximum norms.
  struct Scales
  {
    /// The sizes that rounding errors are relative to: those of the fields if nothing cancelled.
    double state = 0;
    double adjoint = 0;
    /// That of what the control law is applied to: the adjoint, or its means over the actuators.
    double argument = 0;
    /// The state and the argument that the control 1 causes. The latter is the control cost below
    /// which the problem gets hard.
    double reach = 0;
    double cost = 0;
    /// What the control would do to the state if nothing cancelled in its argument. The state of a
    /// target that no control can approach is zero, and has no other size.
    double driven_state = 0;

    /// An error in the fifth digit of this is in the eighth of the driven state, and so is lost in
    /// the rounding of J.
    double visible_state() const { return state + 1e-3 * driven_state; }
  };

  struct FieldNorms
  {
    double control = 0;
    double state = 0;
    double adjoint = 0;
  };

  struct Functionals
  {
    double objective = 0;
    double control_norm = 0;
    /// ‖ζ‖, and the distances of the iterate's state and adjoint from those of its control.
    FieldNorms defect;
    /// The distances from the earlier solution.
    FieldNorms change;

    /// J without the control's cost, and ‖u - u_d‖.
    double misfit = 0;
    double control_distance = 0;
    double budget_multiplier = 0;

    /// α/2 ‖u - u_d‖² + γ ∫ |u - u_d|
    double control_cost = 0;

    /// Those of the response, if the iterate has free ones.
    Vector moments = {};

    /// Once the misfit is known.
    void set_control(const ControlSums<double> &sums)
    {
      control_cost = sums.cost;
      objective = misfit + sums.cost;
      control_norm = std::sqrt(sums.norm);
      control_distance = std::sqrt(sums.distance);
      defect.control = std::sqrt(sums.defect);
      change.control = std::sqrt(sums.change);
    }
  };

  /// With δu the change of the control between two iterates, and δp that of its own adjoint.
  struct ControlStep
  {
    /// ‖δu‖² and (δu, δp).
    double squared_length = 0;
    double coupling = 0;
    /// The change of J by the trapezoidal rule: exact for a quadratic J, and free of cancellation.
    double objective_change = 0;
  };

  /// A formula's integral, and its largest positive value, as which NaN counts too.
  struct Survey
  {
    double integral = 0;
    Peak largest;
  };

  /// How far a state is beyond its bounds, and what the penalty adds to J for that.
  struct Violation
  {
    Peak largest;
    double cost = 0;

    /// The same without Problem::units.
    Peak in_given_units = {};
  };

  /// The errors that data leaves where it is thinner than the cells, and all levels may miss alike.
  struct Oscillation
  {
    double objective = 0;

    /// What the equation's own laws leave: the share of the adjoint's energy, and where most of it
    /// is.
    double relative = 0;
    Coordinates place{};
    std::string law = {};
  };

  /// What a summary tells of a solution, besides its functionals.
  struct Readings
  {
    std::vector<double> actuator_values;
    /// The state at the sensors, point by point. In time it is stage by stage.
    std::vector<double> observed;
    /// Against those fields of the exact solution that the problem has.
    FieldFigures errors;
    /// A complaint if the control, or one of its actuators, acts nowhere on this level, or if the
    /// bounds do not allow the budget.
    std::string idle_control;
    /// A warning for each formula that is zero on the whole level.
    std::vector<std::string> idle_data;
    /// How far the control U(p) that the fields show is from the stabilised problem's own.
    double control_shift = 0;

    /// In time: Optimum::arguments, and the steps' share of the discretisation error.
    Vector arguments = {};
    std::optional<double> share_of_steps = std::nullopt;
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
    /// Its share in J's error, up to a constant: each residual, weighted by the other's error.
    std::vector<double> objective_shares = {};
    /// As `relative`, but for the L² norms and for J, each up to a constant.
    double in_l2 = 0;
    double in_objective = 0;
  };

  /// Values that are not finite are left out, and the complaint names the first.
  struct NodalValues
  {
    Vector values;
    std::string complaint;
  };

  /// By component.
  struct ProbeValues
  {
    std::vector<double> state;
    std::vector<double> adjoint;
    std::vector<double> control;

    /// The state's target and bounds, and the control's bounds. NaN where there is none.
    std::vector<double> desired_state = {};
    std::vector<double> least_state = {};
    std::vector<double> most_state = {};
    std::vector<double> lower_bound = {};
    std::vector<double> upper_bound = {};
  };
} // namespace mlcontrol
