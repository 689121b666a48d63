#pragma once

#include "discretization/deal_ii/cell_matrix.h"
#include "linear/trilinos_preconditioners.h"

/**
 * Geometric multigrid by global coarsening, as in deal.II's step-75. Each level has its own A, and
 * the Galerkin projections of the laws' matrices in K, C and W, which keep the thin strips of a
 * free control that its own quadrature would miss.
 */
namespace mlcontrol::deal_ii
{
  /// K with its reaction made positive: on the finest level, and on a small one.
  AssembledMatrix
  assembled_matrix(const CellMatrix &k, Orientation orientation, unsigned int n_components);
  BorderedMatrix definite_matrix(const CellMatrix &k, unsigned int index, const CoarseSpace &space);

  /// One V-cycle for that matrix, with Chebyshev smoothing if it is symmetric, and else with ILU. A
  /// cycle with blocks takes K as it is.
  std::unique_ptr<LinearOperator> make_multigrid(const CellMatrix &k,
                                                 Orientation orientation,
                                                 CoarseSolver coarse,
                                                 Smoothing smoothing,
                                                 unsigned int degree);

  /**
   * One V-cycle for [K C; -W Kᵀ]. Its smoother solves for the state and the adjoint at a node
   * together, which is what makes it robust for a small control cost.
   */
  Jacobian::Cycle make_multigrid(const Jacobian &jacobian,
                                 CoarseSolver coarse,
                                 Smoothing smoothing,
                                 unsigned int degree);
} // namespace mlcontrol::deal_ii
