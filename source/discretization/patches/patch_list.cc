#include "discretization/patches/patch_list.h"

#include <algorithm>

namespace mlcontrol::patches
{
  PatchList PatchList::covering(const Level &level, const MacroMesh &finer)
  {
    const SharedArray<CellKey> &own_keys = level.mesh.cells.keys;
    std::optional<std::array<CellKey, 2>> ends;
    if (!finer.cells.empty())
      ends = {finer.cells.keys[0], finer.cells.keys[finer.cells.size() - 1]};
    const auto wanted =
      covering_cells(own_keys.begin(), own_keys.size(), ends, level.dim(), level.ranks);

    std::vector<std::vector<CellKey>> keys(wanted.size());
    std::vector<std::vector<GlobalIndex>> nodes(wanted.size());
    for (std::size_t rank = 0; rank < wanted.size(); ++rank)
      {
        nodes[rank].reserve(wanted[rank].size() * level.patch.n_nodes());
        for (const std::size_t cell : wanted[rank])
          {
            keys[rank].push_back(own_keys[cell]);
            for (unsigned int node = 0; node < level.patch.n_nodes(); ++node)
              nodes[rank].push_back(level.layout().to_global(level.index(cell, node)));
          }
      }
    return {concatenate(level.ranks.exchange(keys)), concatenate(level.ranks.exchange(nodes))};
  }

  std::size_t PatchList::find(const CellKey &key) const
  {
    return std::upper_bound(keys.begin(), keys.end(), key) - keys.begin() - 1;
  }
} // namespace mlcontrol::patches
