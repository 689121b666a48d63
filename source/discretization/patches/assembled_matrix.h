#pragma once

#include "discretization/patches/stage.h"
#include "linear/trilinos_preconditioners.h"

#include <optional>

namespace mlcontrol::patches
{
  /// A copy of A + S for Trilinos in some unit, where the diagonal S is given as a load.
  AssembledMatrix assemble(const Stage &stage, const std::optional<Vector> &shift, double unit);
} // namespace mlcontrol::patches
