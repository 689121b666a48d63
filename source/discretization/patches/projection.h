#pragma once

#include "discretization/patches/patch_list.h"
#include "discretization/patches/patch_matrix.h"
#include "discretization/spaces/coarse_space.h"

namespace mlcontrol::patches
{
  /// PᵀAP for a matrix on the coarse level or any finer one. It is asked once for each batch.
  BorderedMatrix project(const MatrixSource &matrix,
                         const Level &finer,
                         const Level &coarse,
                         const CoarseSpace &space);
} // namespace mlcontrol::patches
