#pragma once

#include "discretization/patches/edge_matrix.h"
#include "discretization/patches/transfer.h"
#include "discretization/quadrature/jumps.h"

#include <deque>

namespace mlcontrol::patches
{
  /// A level with its diffusion operator A, and its link to the level below.
  struct Stage
  {
    /// Throws InputError if the diffusion is not positive.
    Stage(std::shared_ptr<const MacroMesh> mesh,
          const Curves &curves,
          unsigned int depth,
          const Problem &problem,
          Jumps &jumps,
          const Communicator &ranks,
          const Stage *below);

    void reassemble(const Problem &problem, Jumps &jumps);

    const Level level;
    PatchMatrix<double> stiffness;

    /// For smoothing, in a unit that single precision can hold: the matrix and its absolute row
    /// sums.
    const double unit;
    std::optional<PatchMatrix<float>> scaled_stiffness;
    Array<float> diagonal;

    /// The share of that diagonal which still bounds the matrix: 3/4 on squares and cubes.
    double sharpness;

    /// Null for the first.
    std::unique_ptr<const Transfer> from_below;

    /// Only the first has these. It is never smoothed, and has no scaled stiffness.
    std::optional<Edges> edges;
  };

  using Hierarchy = std::deque<Stage>;
} // namespace mlcontrol::patches
