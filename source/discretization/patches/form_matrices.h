#pragma once

#include "discretization/patches/patch_engine.h"
#include "discretization/pointwise/form_matrix.h"

namespace mlcontrol::patches
{
  /// On the finest level. Without a source it is A.
  std::unique_ptr<FormMatrix>
  make_form_matrix(const PatchEngine &engine, MatrixSource source, bool with_stiffness);
} // namespace mlcontrol::patches
