#pragma once

#include "mesh/point_finder.h"
#include "problem/components.h"
#include "problem/control.h"
#include "problem/evolution.h"
#include "problem/slots.h"

#include <string>

namespace mlcontrol
{
  /**
   * The pointwise laws on the cells, or on one part of the boundary. A flux q is the reaction -q
   * there, and a boundary term is a state cost.
   */
  struct Integrands
  {
    explicit Integrands(const Slots &slots);

    /// By the slot of the test function that they multiply: f, and what R and F have beyond A.
    Terms source;
    Terms laws;

    /// The state's cost is L = Σ weight/2 (y - desired_state)² + state_cost(x, y, ∇y).
    Terms weight;
    Terms desired_state;
    Term state_cost;

    /// The control acts where this is not zero.
    Terms control_region;

    /// By the slot of the test function: what its component of the control is multiplied with.
    /// They vanish outside the region. Empty stands for 1 in the values' slots.
    Terms control_factors;

    /// Each is negative where the state has reached a pole of a law.
    Terms pole_margins;

    bool has_control() const { return !are_zero(control_region); }
    bool is_empty() const
    {
      return are_zero(source) && are_zero(laws) && are_zero(weight) &&
             state_cost.expression.is(0) && !has_control();
    }
  };

  struct BoundaryPart
  {
    /// By component: an index into Problem::dirichlet_values, or nothing for a flux condition.
    std::vector<std::optional<unsigned int>> dirichlet;
    Integrands integrands;

    unsigned int n_dirichlet_components() const;
  };

  struct LinearTerm
  {
    Coupling coupling;
    Term coefficient;
  };

  /// What must be positive everywhere, such as a modulus.
  struct Requirement
  {
    Term margin;
    const char *complaint = "it must be positive, but is not";
  };

  std::vector<Expression> margins_of(const std::vector<Requirement> &requirements);

  /// They hold where the region is not zero. An absent bound is infinite, and all are empty if
  /// there is none.
  struct StateBounds
  {
    Terms lower;
    Terms upper;
    Terms region;

    bool empty() const { return region.empty(); }

    /// y - upper or y - lower where a component is beyond that bound, and 0 elsewhere.
    Expression excess(unsigned int component) const;
  };

  /**
   * The state equation is -div F(x, y, ∇y) + R(x, y, ∇y) = f + u. In weak form, with A for the part
   * that is known to be linear and G for the other laws, the optimality system is
   *
   *     A y + G(y)       = f + U(p)
   *     Aᵀp + G′(y)ᵀ p   = L′(y)
   *
   * A control with a factor g is U(g p), and counts as the term -g(y) u of G, in which u is held
   * while G is differentiated.
   */
  struct Problem
  {
    explicit Problem(const Slots &slots);

    Slots slots;
    Components components;
    ComponentUnits units;

    /// All integrals carry it: 1, or 2πx for a body of revolution.
    Expression measure = 1;
    bool is_axisymmetric() const { return !measure.is(1); }

    Integrands cells;
    /// One for each part of the mesh's boundary.
    std::vector<BoundaryPart> boundary;
    Terms dirichlet_values;

    /// The points at which the state is observed. They are one more part, whose integrals are sums,
    /// and whose formulas know a point's number as the material.
    std::vector<MeshPoint> sensors;
    Integrands at_sensors;
    int sensor_part() const { return static_cast<int>(boundary.size()); }

    /// A is the sum of these and of b·∇y for each component, where b is empty or the convection.
    std::vector<LinearTerm> linear_terms;
    Terms convection;

    /// What carries each component along, by gradient slots: ∂R/∂∇y of its own gradient, which
    /// includes b. Empty if nothing does.
    std::vector<Expression> transport;

    /// As the user gave it: one number, or a matrix by rows. Empty for a system or a general flux,
    /// which has requirements instead.
    Terms diffusion;
    std::vector<Requirement> requirements;

    /// For the output, under the names of their fields: the convection, or a system's stress.
    Terms derived_fields;

    /// Of a flow, by rows. Its integrals over the walls are the forces on them.
    std::vector<Expression> stress;

    /// The terms of the momentum balance that inertia adds to the laws, which a continuation takes
    /// away.
    std::vector<Expression> inertia;

    /// The walls give the whole velocity, so that only differences of the pressure have a meaning.
    bool is_enclosed = false;

    /// K is then singular, unless the control is one of those walls' values, which are fluxes.
    bool has_floating_pressure() const
    {
      return is_enclosed && control.place != Control::Place::dirichlet_values;
    }

    Control control;

    /// Nothing for a stationary problem.
    std::optional<Evolution> time;

    /// And not one for each moment.
    bool has_one_control() const { return !time || control.is_constant; }

    /// With a control in the diffusion, what it adds there by component: at its nominal value, and
    /// at the least that its bounds allow.
    Terms nominal_diffusion;
    Terms least_diffusion;

    StateBounds state_bounds;

    /// Each is empty if it is not known.
    Terms exact_state;
    Terms exact_adjoint;
    Terms exact_pressure;

    /// Where the user wants a nonconvex problem to start; empty to try the natural starts.
    Terms initial_state;

    /// A value that the solution has somewhere, or 0: it tells on which side of a pole that lies.
    std::vector<Expression> known_state;

    /// What the solver may rely on. Set by classify(), once the laws are complete.
    struct Traits
    {
      /// G is not zero.
      bool has_laws = false;
      /// G or the cost involves a gradient.
      bool laws_know_gradient = false;
      bool has_linear_equation = true;
      /// A linear equation, and a state cost that is quadratic.
      bool is_linear_quadratic = true;

      /// The same, but for bounds on the state.
      bool is_quadratic = true;
      /// Besides, the state costs nothing but its tracking.
      bool is_convex = true;
      bool has_nonlinear_diffusion = false;

      /// There is transport, and it or the diffusion depends on the state.
      bool stabilization_knows_state = false;
      bool stabilization_knows_time = false;
    } traits;
    void classify();

    /// Whether K, C and W have only mass matrices besides A, so that its aggregates serve all
    /// three.
    bool has_lumped_laws() const
    {
      return !diffusion.empty() && convection.empty() && !traits.laws_know_gradient;
    }

    /// Of a part of the boundary, of the sensors, or for -1 of the cells.
    const Integrands &integrands(const int part) const
    {
      return part < 0 ? cells : part == sensor_part() ? at_sensors : boundary[part].integrands;
    }

    /// The cells' integrands, then those of the boundary's parts, and then the sensors'.
    std::vector<Integrands *> all_integrands();
    std::vector<const Integrands *> all_integrands() const;

    /// All formulas of a part that its integrals depend on, with the data left out where it does
    /// not matter.
    std::vector<Expression> data_of(const Integrands &part) const;

    /// A's terms, with those of the convection last.
    std::vector<LinearTerm> all_linear_terms() const;

    /// All of R or F that multiplies a slot of the test function, without the source.
    Expression whole_law(int part, unsigned int slot) const;

    /// ∂F_d/∂(∂_e y) for a component with the nominal control, and its mean over the diagonal and
    /// the components.
    Expression diffusion_of(unsigned int component, unsigned int d, unsigned int e) const;
    Expression mean_diffusion() const;
    Expression mean_diffusion(unsigned int component) const;

    /// For messages: " for prey", or nothing if there is only one.
    std::string for_component(const unsigned int c) const
    {
      return slots.n_components > 1 ? " for " + components.describe(c) : "";
    }

    /// Those that do or do not vary with the state or the time.
    std::vector<Requirement> requirements_that(bool vary) const;

    /// A complaint if one of these is zero: the size of the control's region, or ∫ |shape| of each
    /// actuator. Else empty.
    std::string find_idle_control(const Vector &sizes) const;

    /// Those that the control acts on in any part.
    std::vector<unsigned int> controlled_components() const;
  };

  /// Whether a law is linear in the state, up to a constant.
  bool is_linear(const Expression &law, const Slots &slots);

  /// Whether any of its derivatives by the state depends on the time.
  bool slopes_know_time(const Expression &law, const Slots &slots);

  /// With the cost penalty/2 × excess² in place of the bounds on the state, as Moreau and Yosida
  /// regularise them.
  Problem with_penalty(Problem problem, double penalty);

  /// With this share of its inertia.
  Problem with_inertia(Problem problem, double share);

  /// For a control of Dirichlet values: with another Control::gain.
  Problem with_gain(Problem problem, double gain);
} // namespace mlcontrol
