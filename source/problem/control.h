#pragma once

#include "base/search_tree.h"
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
  };

  /**
   * All that a problem says of its control u, but for where it acts, which is
   * Integrands::control_region. It costs α/2 u² + γ|u|, and enters the equation as gain × u.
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
      dirichlet_values
    };
    Place place = Place::cells;
    double gain = 1;

    /// An absent bound is infinite, and has no name.
    Terms lower_bound;
    Terms upper_bound;

    /// If there are any, u is Σ uₖ shapeₖ, and the bounds above hold the pointwise control at 0.
    std::vector<Actuator> actuators;

    /// Empty if it is not known.
    Terms exact;

    ControlLaw law() const { return law(cost); }
    ControlLaw law(const double other_cost) const { return {other_cost, sparsity_cost, gain}; }

    bool is_pointwise() const { return actuators.empty(); }
    bool is_pointwise_in(const Place where) const { return is_pointwise() && place == where; }

    /// Whether U(p) has kinks in space: at a bound, or at zero.
    bool has_kinks() const;

    /// The formulas of ControlData for each component in turn. They hold u at 0 outside the region.
    std::vector<Expression> data_in(const Terms &region) const;

    /// With both pointwise bounds at Σ valuesₖ shapeₖ, so that the law gives that sum at any point.
    /// Without actuators it stays as it is.
    Control with_actuators_at(const std::vector<double> &values) const;
  };

  /// The pointwise control in the cells or on a part of the boundary, at any points.
  class ControlFormulas
  {
  public:
    ControlFormulas(const Control &control, const Terms &region);

    /// Run it first. The other members then give its results for a component.
    Evaluator evaluator;
    const ControlLaw law;

    const Pack *region(const unsigned int c) const { return evaluator.output(c); }

    ControlData<const Pack *> data(const unsigned int c) const
    {
      return {evaluator.output(n_components + 2 * c), evaluator.output(n_components + 2 * c + 1)};
    }

  private:
    const unsigned int n_components;
  };
} // namespace mlcontrol
