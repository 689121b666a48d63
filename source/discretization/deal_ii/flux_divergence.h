#pragma once

#include "discretization/deal_ii/mesh_level.h"
#include "discretization/quadrature/jumps.h"

namespace mlcontrol::deal_ii
{
  /**
   * The load ∫ div F τ b·∇v for a given state, cell by cell. F is projected on the element first,
   * so that no law needs a derivative.
   *
   * The state is the expected one, and not the unknown one. In the matrix the term would
   * lack the jumps of F between the cells, and the optimum would draw on that: above degree 1, by a
   * control that oscillates across the flow.
   */
  template <int dim>
  Vector flux_divergence_load(const MeshLevel<dim> &level,
                              const Problem &problem,
                              Jumps &jumps,
                              const Vector &state);
} // namespace mlcontrol::deal_ii
