#pragma once

#include "discretization/engine/deal_ii_view.h"
#include "discretization/seam/discretization.h"

namespace mlcontrol
{
  /// Collective. The levels must outlive the result.
  template <int dim>
  std::unique_ptr<DealIIView<dim>> make_view(const Discretization &levels, const Optimum &solution);
} // namespace mlcontrol
