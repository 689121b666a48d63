#pragma once

#include "discretization/deal_ii/mesh_level.h"
#include "discretization/seam/discretization.h"

namespace mlcontrol::deal_ii
{
  /// By DataOut, with each cell subdivided as often as its degree says.
  template <int dim>
  std::unique_ptr<FieldWriter> make_field_writer(const MeshLevel<dim> &level,
                                                 const Problem &problem,
                                                 const Optimum &solution,
                                                 const Vector &multiplier,
                                                 const std::optional<ErrorEstimate> &estimate);
} // namespace mlcontrol::deal_ii
