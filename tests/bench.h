#pragma once

#include "discretization/engine/engine.h"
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

    const Space &level() const { return levels->finest(); }
    const Engine &engine() const { return dynamic_cast<const Engine &>(*levels); }

    /// The level of the coarse mesh.
    unsigned int first() const { return engine().coarse_mesh_index(); }

    /// The nodal interpolant on a level.
    Vector interpolate(const std::function<double(const Coordinates &)> &function,
                       unsigned int index) const;

    /// A rough function of the given size on the finest level, zero on the Dirichlet boundary.
    Vector rough(double size, unsigned int seed) const;

    /// The load of U(p) - U(0).
    Vector control_load(const Vector &adjoint) const;

    std::unique_ptr<Study> study;
    std::unique_ptr<Discretization> levels;
    std::optional<DiscreteSystem> system;

  private:
    void note_positions();

    /// Of each level's local nodes.
    std::map<unsigned int, std::vector<Coordinates>> positions;
  };
} // namespace mlcontrol::testing
