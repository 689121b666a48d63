#pragma once

#include "discretization/patches/patch_matrix.h"
#include "discretization/spaces/coarse_space.h"

namespace mlcontrol::patches
{
  /// The pairs of nodes that share a cell, on a level whose macro cells are not subdivided.
  struct Edges
  {
    explicit Edges(const Level &level);

    const Level &level;

    /// Each node's higher neighbours, by local indices.
    Array<unsigned int> starts = {0};
    Array<unsigned int> neighbors;

    /// For each pair of nodes of each cell, where to begin the search among those neighbours.
    Array<std::uint8_t> hints;
  };

  /**
   * A symmetric matrix on such a level in the form that Patch describes, but summed over this
   * rank's cells. A PatchMatrix would have each edge once for every cell around it: on tetrahedra
   * that takes seven times the memory, and its product five times as long.
   */
  class EdgeMatrix
  {
  public:
    EdgeMatrix(const Edges &edges, const MatrixSource &source);

    void vmult(Vector &load, const Vector &function) const;
    Vector row_sums() const;

    /// On the level's own CoarseSpace.
    BorderedMatrix replicated(const CoarseSpace &space) const;

  private:
    const Edges &edges;
    Vector sums;
    Vector entries;
  };
} // namespace mlcontrol::patches
