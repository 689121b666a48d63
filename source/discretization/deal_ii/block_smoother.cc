#include "discretization/deal_ii/block_smoother.h"

#include "linear/ghost_rows.h"

#include <set>

namespace mlcontrol::deal_ii
{
  namespace
  {
    using Patch = std::vector<unsigned int>;

    /// The free nodes at the vertices of each cell, or at each vertex that this rank owns.
    std::vector<Patch> find_seeds(const Level &level, const NodeExchange &layout)
    {
      const Space &space = level.space();
      const FreeCombinations combinations = space.free_combinations();
      const bool by_cells = level.n_cell_nodes <= 9;
      std::vector<bool> is_seen(space.n_local());
      std::vector<Patch> seeds;
      for (std::size_t cell = 0; cell < level.nodes.n_cells(); ++cell)
        for (unsigned int v = 0; v < level.n_cell_vertices; ++v)
          {
            const unsigned int *nodes = level.nodes[cell];
            if (!by_cells && (nodes[v] >= layout.n_owned || is_seen[nodes[v]]))
              continue;
            is_seen[nodes[v]] = true;
            if (!by_cells || v == 0)
              seeds.emplace_back();
            for (unsigned int i = v; i < level.nodes.width; i += level.n_cell_nodes)
              for (const auto &term : combinations[nodes[i]])
                seeds.back().push_back(layout.to_local(space.layout().to_global(term.node)));
          }
      return seeds;
    }

    /// A shape function lies within the cells around a seed if it is coupled to no other nodes than
    /// the seed is. Nodes that no seed reaches are seeds themselves.
    std::vector<Patch>
    find_patches(const Level &level, const SparseRows &rows, const NodeExchange &layout)
    {
      std::vector<Patch> patches;
      std::vector<std::size_t> last_seed(layout.n_local() + 1);
      Vector coverage(layout.n_local());
      std::size_t number = 0;
      const auto grow = [&](const Patch &seed) {
        ++number;
        Patch near;
        for (const unsigned int node : seed)
          for (std::size_t e = rows.starts[node]; e < rows.starts[node + 1]; ++e)
            if (std::exchange(last_seed[rows.columns[e]], number) != number)
              near.push_back(rows.columns[e]);
        Patch patch;
        for (const unsigned int node : near)
          if (std::all_of(&rows.columns[rows.starts[node]],
                          rows.columns.data() + rows.starts[node + 1],
                          [&](const GlobalIndex other) { return last_seed[other] == number; }))
            {
              patch.push_back(node);
              ++coverage[node];
            }
        if (!patch.empty())
          patches.push_back(std::move(patch));
      };
      for (const Patch &seed : find_seeds(level, layout))
        grow(seed);
      layout.add_to_owners(coverage.data());
      const FreeCombinations combinations = level.space().free_combinations();
      for (unsigned int node = 0; node < layout.n_owned; ++node)
        if (coverage[node] == 0 && combinations.is_free(node))
          grow({node});
      return patches;
    }

    SparseRows
    rows_of(const LevelMatrix &block, const Orientation orientation, const double sign = 1)
    {
      SparseRows rows = block.level->assemble(*block.cells, orientation);
      scale(rows.values, sign);
      return rows;
    }
  } // namespace

  BlockSmoother::BlockSmoother(const StateOperator &matrix)
    : BlockSmoother(*matrix.k.level, {rows_of(matrix.k, matrix.orientation)})
  {
  }

  BlockSmoother::BlockSmoother(const CoupledOperator &matrix)
    : BlockSmoother(*matrix.k.level,
                    {rows_of(matrix.k, Orientation::plain), rows_of(matrix.c, Orientation::plain),
                     rows_of(matrix.w, Orientation::plain, -1),
                     rows_of(matrix.k, Orientation::transposed)})
  {
  }

  BlockSmoother::BlockSmoother(const Level &level, std::vector<SparseRows> blocks)
    : m(blocks.size() == 1 ? 1 : 2)
  {
    // The seeds are nodes of this rank's cells. Their neighbours may be in a patch, and the
    // neighbours of those are in its residual.
    const NodeExchange &of_cells = level.space().layout();
    fetch_ghost_rows(blocks[0], of_cells);
    const NodeExchange near(of_cells.ranks, of_cells.n_owned, foreign_columns(blocks[0], of_cells));
    fetch_ghost_rows(blocks[0], near);
    layout.emplace(near.ranks, near.n_owned, foreign_columns(blocks[0], near));
    for (SparseRows &block : blocks)
      fetch_ghost_rows(block, *layout);

    // The outermost rows lose the columns beyond, and are in no patch.
    for (GlobalIndex &column : blocks[0].columns)
      column = layout->is_local(column) ? layout->to_local(column) : layout->n_local();
    set_matrix(blocks);

    std::vector<Patch> patches = find_patches(level, blocks[0], *layout);
    Vector n_holders(layout->n_local(), 1.);
    layout->add_to_owners(n_holders.data());
    layout->update_ghosts(n_holders.data());
    const auto first_shared =
      std::stable_partition(patches.begin(), patches.end(), [&](const Patch &patch) {
        return std::all_of(patch.begin(), patch.end(),
                           [&](const unsigned int i) { return n_holders[i] == 1; });
      });
    set_sweep(inside, {patches.begin(), first_shared});
    set_sweep(shared, {first_shared, patches.end()});

    const std::vector<unsigned int> colors = color_ranks(*layout);
    color = colors[layout->ranks.rank()];
    n_colors = colors.size() == 1 ? 0 : 1 + *std::max_element(colors.begin(), colors.end());
  }

  void BlockSmoother::set_matrix(const std::vector<SparseRows> &blocks)
  {
    const SparseRows &first = blocks[0];
    const unsigned int n = layout->n_local();
    std::vector<dealii::types::global_dof_index> columns;
    std::vector<double> values;
    const auto for_each_row = [&](const auto &visit) {
      for (unsigned int row = 0; row < m * n; ++row)
        {
          columns.clear();
          values.clear();
          for (std::size_t e = first.starts[row / m]; e < first.starts[row / m + 1]; ++e)
            for (unsigned int u = 0; u < m && first.columns[e] < n; ++u)
              {
                columns.push_back(m * first.columns[e] + u);
                values.push_back(blocks[row % m * m + u].values[e]);
              }
          visit(row);
        }
    };
    if (n == 0)
      return;
    std::vector<unsigned int> lengths;
    for (unsigned int i = 0; i < n; ++i)
      lengths.insert(lengths.end(), m, m * (first.starts[i + 1] - first.starts[i]));
    pattern.reinit(m * n, m * n, lengths);
    for_each_row([&](const unsigned int row) {
      pattern.add_entries(row, columns.begin(), columns.end(),
                          std::is_sorted(columns.begin(), columns.end()));
    });
    pattern.compress();
    matrix.reinit(pattern);
    for_each_row([&](const unsigned int row) {
      matrix.add(row, columns.size(), columns.data(), values.data(), false,
                 std::is_sorted(columns.begin(), columns.end()));
    });
  }

  void BlockSmoother::set_sweep(Sweep &sweep, const std::vector<Patch> &patches) const
  {
    if (patches.empty())
      return;
    std::vector<unsigned int> lengths;
    lengths.reserve(patches.size());
    for (const Patch &patch : patches)
      lengths.push_back(m * patch.size());

    // A square pattern would put its diagonal into each patch.
    dealii::SparsityPattern &list = sweep.patches.block_list;
    list.reinit(patches.size(), matrix.n() + (patches.size() == matrix.n() ? 1 : 0), lengths);
    for (unsigned int p = 0; p < patches.size(); ++p)
      for (const unsigned int node : patches[p])
        for (unsigned int u = 0; u < m; ++u)
          list.add(p, m * node + u);
    list.compress();
    sweep.relaxation.initialize(matrix, sweep.patches);
  }

  void BlockSmoother::add_solution(const std::vector<LevelVector *> &functions,
                                   const std::vector<const LevelVector *> &loads) const
  {
    const unsigned int n = layout->n_local();
    dealii::Vector<double> load(m * n);
    dealii::Vector<double> x(m * n);
    Vector entries(n);
    for (unsigned int u = 0; u < m; ++u)
      {
        std::copy_n(loads[u]->begin(), layout->n_owned, entries.begin());
        layout->update_ghosts(entries.data());
        for (unsigned int i = 0; i < n; ++i)
          load[m * i + u] = entries[i];
      }
    const auto relax = [&](const Sweep &sweep) {
      if (!sweep.patches.block_list.empty())
        sweep.relaxation.step(x, load);
    };

    relax(inside);
    for (unsigned int turn = 0; turn < n_colors; ++turn)
      {
        const dealii::Vector<double> before = x;
        if (turn == color)
          relax(shared);
        for (unsigned int u = 0; u < m; ++u)
          {
            for (unsigned int i = 0; i < n; ++i)
              entries[i] = x[m * i + u] - (i < layout->n_owned ? 0 : before[m * i + u]);
            layout->add_to_owners(entries.data());
            layout->update_ghosts(entries.data());
            for (unsigned int i = 0; i < n; ++i)
              x[m * i + u] = entries[i];
          }
      }
    for (unsigned int u = 0; u < m; ++u)
      for (unsigned int i = 0; i < layout->n_owned; ++i)
        functions[u]->local_element(i) += x[m * i + u];
  }
} // namespace mlcontrol::deal_ii
