#pragma once

#include "discretization/pointwise/node_access.h"

namespace mlcontrol
{
  /// The bounds on the state at the finest level's nodes. Those on the edge of the region count as
  /// inside, and the others have infinite ones.
  class NodalBounds
  {
  public:
    /// Collective.
    explicit NodalBounds(const NodeAccess &nodes);

    double excess(const std::size_t i, const double state) const
    {
      return state - minimum(maximum(state, lower[i]), upper[i]);
    }
    Vector excess(Vector state) const;

    /// At any of this rank's nodes.
    bool hold_anywhere() const;

  private:
    Vector lower;
    Vector upper;
  };

  /**
   * The cost ½ Σ ωᵢ excessᵢ², where ωᵢ is the penalty times about the volume that a node stands
   * for. Quadrature points alone would leave a violation of the first order at the edges and
   * corners of the region, where the state mostly touches.
   */
  class NodalPenalty
  {
  public:
    /// `volumes` is the load of the function 1.
    NodalPenalty(const NodeAccess &nodes, const Vector &volumes, double penalty);

    const NodalBounds bounds;

    double cost(const Vector &state) const;

    /// Its derivative as a load, and the owned entries of the second one's diagonal.
    Vector slope(const Vector &state) const;
    Vector curvature(const Vector &state) const;

  private:
    const Space &space;

    /// Zero at the ghosts.
    Vector weights;
  };

  /// The multiplier of the bounds, as a density at the nodes. Empty if there are none.
  Vector state_multiplier(const NodeAccess &nodes, const Optimum &solution);
} // namespace mlcontrol
