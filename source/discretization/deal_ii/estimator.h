#pragma once

#include "discretization/deal_ii/mesh_level.h"
#include "discretization/quadrature/jumps.h"

namespace mlcontrol::deal_ii
{
  /**
   * The residual estimator of docs/method.md, for the state and the adjoint. Its flux σ is F at a
   * cell's quadrature points, projected on the cell's element: so laws may jump at faces, and need
   * no derivative. KellyErrorEstimator has neither that nor the cell residuals.
   */
  template <int dim>
  ErrorEstimate estimate_error(const MeshLevel<dim> &level,
                               const Problem &problem,
                               Jumps &jumps,
                               const Iterate &solution,
                               double volume);
} // namespace mlcontrol::deal_ii
