#pragma once

#include "discretization/patches/level.h"

namespace mlcontrol::patches
{
  /// The nodes of some of a level's macro cells by their global indices, wherever those are owned.
  struct PatchList
  {
    /// For the macro cells of `level` that hold this rank's cells of a finer mesh.
    static PatchList covering(const Level &level, const MacroMesh &finer);

    /// The position of the macro cell that holds a given cell.
    std::size_t find(const CellKey &key) const;

    std::vector<CellKey> keys;
    /// By macro cell, then by patch node.
    std::vector<GlobalIndex> nodes;
  };
} // namespace mlcontrol::patches
