#pragma once

#include "support.h"

namespace mlcontrol::testing
{
  /// A problem with every kind of term on a distorted box, refined, for tests of the parts of the
  /// solver.
  struct Bench
  {
    Bench(const Settings &cell_type,
          unsigned int n_halvings,
          const Settings &changes = {},
          MPI_Comm communicator = MPI_COMM_WORLD);

    const Level &level() const { return hierarchy.finest(); }

    /// The nodal interpolant on a level.
    Vector interpolate(const std::function<double(const Coordinates &)> &function,
                       unsigned int index) const;

    /// A rough function of the given size on the finest level, zero on the Dirichlet boundary.
    Vector rough(double size, unsigned int seed) const;

    std::unique_ptr<Study> study;
    Hierarchy hierarchy;
    std::optional<DiscreteSystem> system;
  };
} // namespace mlcontrol::testing
