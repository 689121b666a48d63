#include "discretization/patches/projection.h"

namespace mlcontrol::patches
{
  namespace
  {
    /**
     * Coarsens a batch's matrix in all lanes at once, down to the coarse space's cells or to the
     * macro cell, whichever comes first. Macro cells are then summed into the coarse cell that
     * holds them.
     */
    class Projection
    {
    public:
      Projection(const CoarseSpace &space,
                 const PatchList &patches,
                 const Patch &coarse_patch,
                 const Level &finer)
        : space(space)
        , patches(patches)
        , coarse_patch(coarse_patch)
        , finer(finer)
        , result(space.zero_matrix())
      {
      }

      void add(const unsigned int batch, const Pack *matrix)
      {
        const CellKey *keys = &finer.mesh.cells.keys[std::size_t(batch) * n_lanes];
        const unsigned int coarse_depth =
          patches.keys[patches.find(keys[0])].depth + coarse_patch.depth;
        const Patch *patch = &finer.patch;
        while (patch->depth > 0 && keys[0].depth + patch->depth > coarse_depth)
          {
            const Patch &coarser = Patch::of(finer.mesh.shape, patch->depth - 1);
            Array<Pack> &target = scratch[coarser.depth % 2];
            target.resize(coarser.n_entries());
            patch->coarsen(matrix, target.data());
            patch = &coarser;
            matrix = target.data();
          }

        for (unsigned int lane = 0; lane < finer.n_filled_lanes(batch); ++lane)
          if (patch->depth > 0)
            add_coarse_cells(keys[lane], *patch, matrix, lane);
          else
            add_descendant(keys[lane], *patch, matrix, lane);
      }

      BorderedMatrix finish()
      {
        flush();
        finer.ranks.sum(result.values.data(), result.values.size());
        return std::move(result);
      }

    private:
      /// The nodes of the coarse cell that holds a given cell, and its shape functions there.
      std::pair<PerVertex<GlobalIndex>, PerVertex<PerVertex<double>>>
      locate(const CellKey &key) const
      {
        const std::size_t position = patches.find(key);
        const Patch::Ancestor ancestor = coarse_patch.ancestor(patches.keys[position], key);
        PerVertex<GlobalIndex> nodes{};
        for (unsigned int v = 0; v < coarse_patch.shape.n_vertices; ++v)
          nodes[v] =
            patches.nodes[position * coarse_patch.n_nodes() + coarse_patch.cells[ancestor.cell][v]];
        return {nodes, ancestor.weights};
      }

      void add_coarse_cells(const CellKey &key,
                            const Patch &patch,
                            const Pack *matrix,
                            const unsigned int lane)
      {
        std::vector<GlobalIndex> nodes(patch.n_nodes());
        for (unsigned int c = 0; c < patch.cells.size(); ++c)
          {
            const PerVertex<GlobalIndex> corners = locate(patch.cell_key(key, c)).first;
            for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
              nodes[patch.cells[c][v]] = corners[v];
          }
        patch.for_each_entry(matrix, lane,
                             [&](const unsigned int i, const unsigned int j, const double entry) {
                               space.add_entry(result, nodes[i], nodes[j], entry);
                             });
      }

      /// A patch of depth 0 numbers its nodes as the cell numbers its vertices.
      void add_descendant(const CellKey &key,
                          const Patch &patch,
                          const Pack *matrix,
                          const unsigned int lane)
      {
        const auto located = locate(key);
        const PerVertex<PerVertex<double>> &weights = located.second;
        if (located.first != open_nodes)
          flush();
        open_nodes = located.first;

        PerVertex<PerVertex<double>> product{};
        patch.for_each_entry(matrix, lane,
                             [&](const unsigned int i, const unsigned int j, const double entry) {
                               for (unsigned int b = 0; b < most_vertices; ++b)
                                 product[i][b] += entry * weights[j][b];
                             });
        for (unsigned int i = 0; i < patch.n_nodes(); ++i)
          for (unsigned int a = 0; a < patch.n_nodes(); ++a)
            for (unsigned int b = 0; b < most_vertices; ++b)
              open_matrix[a][b] += weights[i][a] * product[i][b];
      }

      void flush()
      {
        for (unsigned int a = 0; a < coarse_patch.shape.n_vertices; ++a)
          for (unsigned int b = 0; b < coarse_patch.shape.n_vertices; ++b)
            if (open_matrix[a][b] != 0)
              space.add_entry(result, open_nodes[a], open_nodes[b], open_matrix[a][b]);
        open_matrix = {};
      }

      const CoarseSpace &space;
      const PatchList &patches;
      const Patch &coarse_patch;
      const Level &finer;
      BorderedMatrix result;
      std::array<Array<Pack>, 2> scratch;

      /// The coarse cell that the latest macro cells were in, and their sum.
      PerVertex<GlobalIndex> open_nodes{};
      PerVertex<PerVertex<double>> open_matrix{};
    };

  } // namespace

  BorderedMatrix project(const MatrixSource &matrix,
                         const Level &finer,
                         const Level &coarse,
                         const CoarseSpace &space)
  {
    const PatchList patches = PatchList::covering(coarse, finer.mesh);
    Projection projection(space, patches, coarse.patch, finer);
    for (unsigned int batch = 0; batch < finer.n_batches(); ++batch)
      if (const Pack *local = matrix(batch))
        projection.add(batch, local);
    return projection.finish();
  }
} // namespace mlcontrol::patches
