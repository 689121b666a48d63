#pragma once

#include "base/search_tree.h"
#include "problem/budget.h"
#include "problem/control_law.h"
#include "problem/evaluator.h"
#include "problem/term.h"

namespace mlcontrol
{
  /// A shape of the control with one value to choose.
  struct Actuator : ControlData<double>
  {
    std::string name;
    Terms shape;

    /// The shape vanishes outside it.
    Bounds support{};
    double exact_value = 0;

    /// The same four as formulas, which may know the time. The numbers hold only if they do not.
    ControlData<Expression> formulas = {lower_bound, upper_bound, nominal};
    Expression exact_formula = {};
  };

  /**
   * All that a problem says of its control u, but for where it acts, which is
   * Integrands::control_region, and what it multiplies there. It costs α/2 (u - u_d)² + γ|u - u_d|,
   * and enters the equation as gain × factor × u.
   */
  struct Control
  {
    explicit Control(unsigned int n_components);

    /// α and γ.
    double cost = 1;
    double sparsity_cost = 0;

    /// Dirichlet control is the limit of the flux gain × (g + u - y).
    enum class Place
    {
      cells,
      fluxes,
      dirichlet_values,
      diffusion,
      initial_state
    };
    Place place = Place::cells;
    double gain = 1;

    /// In time, whether there is one control for all moments. The initial state is such a one.
    bool is_constant = false;

    /// In a stage in time, which cannot choose the amplitudes or a budget's ControlLaw::shift by
    /// itself: an argument has them in place of its moments.
    bool is_dictated = false;

    /// An absent bound is infinite, and has no name.
    Terms lower_bound;
    Terms upper_bound;
    Terms nominal;

    /// Whether there are Integrands::control_factors, and whether they depend on the state. Then
    /// so does the law's argument, and K depends on the control.
    bool has_factor = false;
    bool knows_state = false;

    std::optional<Budget> budget;

    /// The budget's λ. It is 0 but in fixed_at().
    double multiplier = 0;

    /// If there are any, u is Σ uₖ shapeₖ, and the bounds above hold the pointwise control at 0.
    std::vector<Actuator> actuators;

    /// Empty if it is not known.
    Terms exact;

    ControlLaw law() const { return law(cost); }
    ControlLaw law(double other_cost) const;

    bool is_pointwise() const { return actuators.empty(); }
    bool is_pointwise_in(const Place where) const { return is_pointwise() && place == where; }

    /// False if there are actuators, and none of them has this component.
    bool has_shape_in(unsigned int component) const;

    /// Whether an argument's state is part of its control.
    bool needs_state() const { return knows_state && is_pointwise(); }

    /// See Iterate::moments.
    bool has_free_moments() const { return knows_state && !is_pointwise(); }

    /// Whether U(p) has kinks in space: at a bound, or at u_d.
    bool has_kinks() const;

    /// The formulas of ControlData for each component in turn. They hold u at 0 outside the region.
    std::vector<Expression> data_in(const Terms &region) const;

    /// With a solution's multiplier, and with both pointwise bounds at the sum of its actuators if
    /// there are any. The law then gives its control at any point.
    Control fixed_at(const std::vector<double> &actuator_values, double budget_multiplier) const;
  };

  /// The pointwise control in the cells or on a part of the boundary, at any points.
  class ControlFormulas
  {
  public:
    ControlFormulas(const Control &control,
                    const Terms &region,
                    const Terms &control_factors,
                    bool remembers = false);

    /// Run them first: the second only for the argument, and with the state. The other members
    /// then give their results for a component.
    Evaluator evaluator;
    Evaluator factors;
    const ControlLaw law;

    const Pack *region(const unsigned int c) const { return evaluator.output(c); }

    ControlData<const Pack *> data(const unsigned int c) const
    {
      const unsigned int first = n_components + 3 * c;
      return {evaluator.output(first), evaluator.output(first + 1), evaluator.output(first + 2)};
    }

    /// Times the adjoint, that is the argument of the law.
    const Pack *factor(const unsigned int c) const { return factors.output(c); }

  private:
    const unsigned int n_components;
  };
} // namespace mlcontrol
