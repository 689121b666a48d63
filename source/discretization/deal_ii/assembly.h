#pragma once

#include "discretization/deal_ii/deal_ii_engine.h"

namespace mlcontrol::deal_ii
{
  /// Stabilised for a state, which is empty without transport. Throws InputError for coefficients
  /// that are not admissible.
  template <int dim>
  CellStiffness assemble_stiffness(const MeshLevel<dim> &level,
                                   const Problem &problem,
                                   Jumps &jumps,
                                   const Vector &state);

  /// The passes over the finest level. Their quadrature follows the kinks of U(adjoint), if given.
  template <int dim>
  std::unique_ptr<Integrator> make_integrator(const DealIIEngine<dim> &engine,
                                              const Optimum *for_kinks);
} // namespace mlcontrol::deal_ii
