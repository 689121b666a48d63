#pragma once

#include "discretization/deal_ii/mesh_level.h"

namespace mlcontrol::deal_ii
{
  /// -∫ σ n over each part of the boundary, for Problem::stress. Collective.
  template <int dim>
  std::vector<Coordinates>
  integrate_tractions(const MeshLevel<dim> &level, const Problem &problem, const Vector &state);
} // namespace mlcontrol::deal_ii
