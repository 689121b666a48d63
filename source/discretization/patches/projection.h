#pragma once

#include "discretization/coarse_space.h"
#include "discretization/patches/patch_list.h"
#include "discretization/patches/patch_matrix.h"

namespace mlcontrol::patches
{
  /// PᵀAP for a matrix on the coarse level or any finer one. It is asked once for each batch.
  BorderedMatrix project(const MatrixSource &matrix,
                         const Level &finer,
                         const Level &coarse,
                         const CoarseSpace &space);
} // namespace mlcontrol::patches
