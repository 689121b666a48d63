#include "discretization/patches/patch_list.h"

#include <algorithm>

namespace mlcontrol::patches
{
  namespace
  {
    void append(const Level &level,
                const std::size_t cell,
                std::vector<CellKey> &keys,
                std::vector<GlobalIndex> &nodes)
    {
      keys.push_back(level.mesh.cells[cell].key);
      for (unsigned int node = 0; node < level.patch.n_nodes(); ++node)
        nodes.push_back(level.layout().to_global(level.index(cell, node)));
    }
  } // namespace

  PatchList PatchList::covering(const Level &level, const MacroMesh &finer)
  {
    struct Range
    {
      CellKey first;
      CellKey last;
      unsigned int rank;
    };
    std::vector<Range> ranges;
    if (!finer.cells.empty())
      ranges.push_back({finer.cells.front().key, finer.cells.back().key, level.ranks.rank()});
    ranges = level.ranks.all_gather(ranges);

    std::vector<std::vector<CellKey>> keys(level.ranks.size());
    std::vector<std::vector<GlobalIndex>> nodes(level.ranks.size());
    for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
      {
        const CellKey &key = level.mesh.cells[cell].key;
        auto range = std::partition_point(ranges.begin(), ranges.end(),
                                          [&](const Range &r) { return r.last < key; });
        for (; range != ranges.end() && !(key.last_descendant(level.dim()) < range->first); ++range)
          append(level, cell, keys[range->rank], nodes[range->rank]);
      }
    return {concatenate(level.ranks.exchange(keys)), concatenate(level.ranks.exchange(nodes))};
  }

  std::size_t PatchList::find(const CellKey &key) const
  {
    return std::upper_bound(keys.begin(), keys.end(), key) - keys.begin() - 1;
  }
} // namespace mlcontrol::patches
