#include "fem/coarse_space.h"

namespace mlcontrol
{
  /**
   * Coarsens a batch's matrix in all lanes at once, down to the coarse space's cells or to the
   * macro cell, whichever comes first. Macro cells are then summed into the coarse cell that holds
   * them.
   */
  class CoarseSpace::Projection
  {
  public:
    Projection(const CoarseSpace &space, const Level &finer)
      : space(space)
      , finer(finer)
      , coarse_patch(space.level.patch)
      , values(space.pattern->columns.size())
    {
    }

    void add(const unsigned int batch, const Pack *matrix)
    {
      const MacroCell *cells = &finer.mesh.cells[std::size_t(batch) * n_lanes];
      const unsigned int coarse_depth =
        space.patches.keys[space.patches.find(cells[0].key)].depth + coarse_patch.depth;
      const Patch *patch = &finer.patch;
      while (patch->depth > 0 && cells[0].key.depth + patch->depth > coarse_depth)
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
          add_coarse_cells(cells[lane].key, *patch, matrix, lane);
        else
          add_descendant(cells[lane].key, *patch, matrix, lane);
    }

    BorderedMatrix finish()
    {
      flush();
      finer.ranks.sum(values.data(), values.size());
      return {space.pattern, std::move(values), {}};
    }

  private:
    /// The nodes of the coarse cell that holds a given cell, and its shape functions there.
    std::pair<PerVertex<GlobalIndex>, PerVertex<PerVertex<double>>> locate(const CellKey &key) const
    {
      const std::size_t position = space.patches.find(key);
      const Patch::Ancestor ancestor = coarse_patch.ancestor(space.patches.keys[position], key);
      PerVertex<GlobalIndex> nodes{};
      for (unsigned int v = 0; v < coarse_patch.shape.n_vertices; ++v)
        nodes[v] =
          space.patches
            .nodes[position * coarse_patch.n_nodes() + coarse_patch.cells[ancestor.cell][v]];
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
                             add_entry(nodes[i], nodes[j], entry);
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
            add_entry(open_nodes[a], open_nodes[b], open_matrix[a][b]);
      open_matrix = {};
    }

    void add_entry(const GlobalIndex i, const GlobalIndex j, const double entry)
    {
      for (const auto &row : space.combinations[i])
        for (const auto &column : space.combinations[j])
          values[space.pattern->position(row.node, column.node)] +=
            row.weight * column.weight * entry;
    }

    const CoarseSpace &space;
    const Level &finer;
    const Patch &coarse_patch;
    Vector values;
    std::array<Array<Pack>, 2> scratch;

    /// The coarse cell that the latest macro cells were in, and their sum.
    PerVertex<GlobalIndex> open_nodes{};
    PerVertex<PerVertex<double>> open_matrix{};
  };

  CoarseSpace::CoarseSpace(const Level &level)
    : level(level)
    , patches(PatchList::all(level))
    , combinations(level.n_nodes())
  {
    std::vector<HangingVertex> terms;
    const auto local = level.free_combinations();
    for (unsigned int i = 0; i < level.layout().n_owned; ++i)
      for (const auto &[master, weight] : local[i])
        terms.push_back({level.layout().to_global(i), master, weight});
    terms = level.ranks.all_gather(terms);

    for (const HangingVertex &term : terms)
      if (term.vertex == term.master)
        free_nodes.push_back(term.vertex);
    for (const HangingVertex &term : terms)
      {
        const unsigned int coefficient =
          std::lower_bound(free_nodes.begin(), free_nodes.end(), term.master) - free_nodes.begin();
        combinations[term.vertex].push_back({coefficient, term.weight});
      }
    build_pattern();
  }

  void CoarseSpace::build_pattern()
  {
    std::vector<std::vector<unsigned int>> rows(dimension());
    for (std::size_t first = 0; first < patches.nodes.size(); first += level.patch.n_nodes())
      for (const PerVertex<Patch::Node> &cell : level.patch.cells)
        {
          std::vector<unsigned int> coupled;
          for (unsigned int v = 0; v < level.patch.shape.n_vertices; ++v)
            for (const auto &term : combinations[patches.nodes[first + cell[v]]])
              coupled.push_back(term.node);
          for (const unsigned int row : coupled)
            rows[row].insert(rows[row].end(), coupled.begin(), coupled.end());
        }

    SparsePattern result;
    for (std::vector<unsigned int> &row : rows)
      {
        std::sort(row.begin(), row.end());
        std::unique_copy(row.begin(), row.end(), std::back_inserter(result.columns));
        result.row_start.push_back(result.columns.size());
      }
    pattern = std::make_shared<const SparsePattern>(std::move(result));
  }

  Vector CoarseSpace::expand(const Vector &coefficients) const
  {
    Vector function = level.zero_vector();
    for (unsigned int i = 0; i < level.n_local(); ++i)
      for (const auto &[coefficient, weight] : combinations[level.layout().to_global(i)])
        function[i] += weight * coefficients[coefficient];
    return function;
  }

  Vector CoarseSpace::collect(const Vector &load) const
  {
    const std::vector<double> all = level.gather_all(load);
    Vector entries;
    entries.reserve(dimension());
    for (const GlobalIndex node : free_nodes)
      entries.push_back(all[node]);
    return entries;
  }

  BorderedMatrix CoarseSpace::project(const Level &finer, const MatrixSource &matrix) const
  {
    Projection projection(*this, finer);
    for (unsigned int batch = 0; batch < finer.n_batches(); ++batch)
      if (const Pack *local = matrix(batch))
        projection.add(batch, local);
    return projection.finish();
  }
} // namespace mlcontrol
