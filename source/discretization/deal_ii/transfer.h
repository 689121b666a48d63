#pragma once

#include "discretization/deal_ii/mesh_level.h"

/// These give a level its links to the one below, which has the same mesh or the same element.
namespace mlcontrol::deal_ii
{
  template <int dim>
  void link(const MeshLevel<dim> &coarse, MeshLevel<dim> &fine);

  /// For a level that was refined in place, from the cells with these keys.
  template <int dim>
  void link(const std::vector<CellKey> &coarse_keys, const Level &coarse, MeshLevel<dim> &fine);
} // namespace mlcontrol::deal_ii
