#pragma once

#include "discretization/engine/deal_ii_view.h"
#include "discretization/patches/patch_engine.h"

namespace mlcontrol::patches
{
  /// Builds a parallel::shared::Triangulation of the finest level, which every rank holds in full.
  template <int dim>
  std::unique_ptr<DealIIView<dim>> rebuild(const PatchEngine &engine);
} // namespace mlcontrol::patches
