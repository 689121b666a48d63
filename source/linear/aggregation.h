#pragma once

#include "linear/trilinos_preconditioners.h"

namespace mlcontrol
{
  /// Of the nodes, one vector for each direction.
  using Positions = std::vector<Vector>;

  /**
   * Levels below a matrix, by smoothed aggregation. ML groups the nodes and Trilinos multiplies the
   * matrices. Which couplings are strong is decided here, by their signs too: ML goes by
   * magnitudes, and on stretched quadrilaterals and hexahedra the weak direction has large positive
   * entries. Between aggregates that are not in line those no longer cancel, so far neighbours are
   * weak too.
   */
  class AlgebraicLevels
  {
  public:
    /// Collective. Rows without couplings, as those of constrained nodes, belong to no aggregate.
    AlgebraicLevels(const AssembledMatrix &matrix, Positions positions, const Communicator &ranks);

    struct Level
    {
      std::shared_ptr<const TrilinosMatrix> matrix;

      /// Its absolute row sums.
      Vector bound;

      /// From the next level, if any. It takes 1 to 1, except beside constrained nodes.
      std::shared_ptr<const TrilinosMatrix> embedding;
    };

    const Communicator ranks;
    const bool is_symmetric;

    /// From the given matrix down.
    std::vector<Level> levels;

    /// The first with at most so many rows, or else the last.
    unsigned int first_within(double n_rows) const;
  };
} // namespace mlcontrol
