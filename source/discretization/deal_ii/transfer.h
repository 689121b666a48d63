#pragma once

#include "discretization/deal_ii/mesh_level.h"

/// Between two levels that have the same mesh or the same element, and must outlive the results.
namespace mlcontrol::deal_ii
{
  template <int dim>
  std::unique_ptr<Coarsening> make_coarsening(const MeshLevel<dim> &coarse,
                                              const MeshLevel<dim> &fine);

  /// The fine level must have its Coarsening.
  template <int dim>
  std::unique_ptr<Transfer> make_transfer(const MeshLevel<dim> &coarse, const MeshLevel<dim> &fine);
} // namespace mlcontrol::deal_ii
