#pragma once

#include "problem/control_law.h"
#include "problem/expression.h"

#include <limits>
#include <string>

namespace mlcontrol
{
  /// An expression, and the name under which the user knows it.
  struct Term
  {
    Expression expression;
    std::string name;
  };

  /**
   * The pointwise laws on the cells, or on one part of the boundary. A flux q is the reaction -q
   * there, and a boundary term is a state cost.
   */
  struct Integrands
  {
    Term source;
    /// φ(x, y)
    Term reaction;
    /// The state's cost is L(x, y) = weight/2 (y - desired_state)² + state_cost(x, y).
    Term weight;
    Term desired_state;
    Term state_cost;
    /// The control acts where this is not zero.
    Term control_region;

    bool has_reaction() const { return !reaction.expression.is(0); }
    bool has_state_cost() const { return !state_cost.expression.is(0); }
    bool is_empty() const
    {
      return source.expression.is(0) && !has_reaction() && weight.expression.is(0) &&
             !has_state_cost() && control_region.expression.is(0);
    }
  };

  struct BoundaryPart
  {
    /// An index into Problem::dirichlet_values; without one, the part has a flux condition.
    std::optional<unsigned int> dirichlet;
    Integrands integrands;
  };

  /**
   * The optimality system, with A = -div(κ ∇):
   *
   *     A y + φ(y)    = f + U(p)
   *     A p + φ′(y) p = L′(y)
   */
  struct Problem
  {
    Term diffusion{1., "Diffusion"};
    Integrands cells;
    /// One for each part of the mesh's boundary.
    std::vector<BoundaryPart> boundary;
    std::vector<Term> dirichlet_values;

    double control_cost = 1;
    double sparsity_cost = 0;
    /// An absent bound is infinite, and has no name.
    Term lower_bound{-std::numeric_limits<double>::infinity(), ""};
    Term upper_bound{std::numeric_limits<double>::infinity(), ""};

    std::optional<Term> exact_control;
    std::optional<Term> exact_state;
    std::optional<Term> exact_adjoint;

    ControlLaw control_law() const { return {control_cost, sparsity_cost}; }

    /// Of a part of the boundary, or for -1 of the cells.
    const Integrands &integrands(const int part) const
    {
      return part < 0 ? cells : boundary[part].integrands;
    }

    /// The cells' integrands, then those of the boundary's parts.
    std::vector<const Integrands *> all_integrands() const;

    /// Whether the control law has kinks: at a bound, or at zero.
    bool has_kinks() const;
    bool has_reaction() const;
    bool has_linear_equation() const;
    /// A linear equation, and a state cost that is quadratic.
    bool is_linear_quadratic() const;
  };
} // namespace mlcontrol
