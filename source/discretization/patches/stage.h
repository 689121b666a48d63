#pragma once

#include "discretization/patches/patch_matrix.h"
#include "discretization/patches/transfer.h"

#include <deque>

namespace mlcontrol::patches
{
  /// A level with its diffusion operator A, and its link to the level below.
  struct Stage
  {
    /// Throws InputError if the diffusion is not positive.
    Stage(MacroMesh mesh,
          unsigned int depth,
          const Problem &problem,
          const Communicator &ranks,
          const Stage *below);

    const Level level;
    const PatchMatrix<double> stiffness;

    /// For smoothing: the absolute row sums, and the matrix in units that single precision can
    /// hold.
    const Vector diagonal;
    const double unit;
    const PatchMatrix<float> scaled_stiffness;

    /// Null for the first.
    std::unique_ptr<const Transfer> from_below;
  };

  using Hierarchy = std::deque<Stage>;
} // namespace mlcontrol::patches
