#include "discretization/spaces/block_smoother.h"

#include "linear/ghost_rows.h"
#include "linear/nodal_solve.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    /// In place, by Gauss and Jordan. For so few rows, LAPACK's calls would take longer than the
    /// work. A singular matrix gets zeros.
    void invert_in_place(std::vector<double> &a, const std::size_t n)
    {
      std::vector<std::size_t> pivots(n);
      for (std::size_t k = 0; k < n; ++k)
        {
          std::size_t &best = pivots[k] = k;
          for (std::size_t i = k + 1; i < n; ++i)
            best = std::abs(a[i * n + k]) > std::abs(a[best * n + k]) ? i : best;
          double *row = &a[k * n];
          if (best != k)
            std::swap_ranges(row, row + n, &a[best * n]);
          if (row[k] == 0)
            return std::fill(a.begin(), a.end(), 0.);
          const double factor = 1 / std::exchange(row[k], 1);
          for (std::size_t j = 0; j < n; ++j)
            row[j] *= factor;
          for (std::size_t i = 0; i < n; ++i)
            if (double *other = &a[i * n]; i != k && other[k] != 0)
              {
                const double share = std::exchange(other[k], 0);
                for (std::size_t j = 0; j < n; ++j)
                  other[j] -= share * row[j];
              }
        }
      for (std::size_t k = n; k-- > 0;)
        for (std::size_t i = 0; pivots[k] != k && i < n; ++i)
          std::swap(a[i * n + k], a[i * n + pivots[k]]);
    }
  } // namespace

  BlockSmoother::Part::Part(const SparseRows &rows, const NodeExchange &layout)
    : size(layout.ranks.max(max_norm(rows.values)))
  {
    const std::size_t n_entries =
      rows.values.size() - std::count(rows.values.begin(), rows.values.end(), 0.);
    columns.reserve(n_entries);
    entries.reserve(n_entries);
    for (unsigned int row = 0; row < layout.n_local(); ++row)
      {
        // The outermost rows lose the columns beyond, and are in no block.
        for (std::size_t e = rows.starts[row]; e < rows.starts[row + 1]; ++e)
          if (rows.values[e] != 0 && layout.is_local(rows.columns[e]))
            {
              columns.push_back(layout.to_local(rows.columns[e]));
              entries.push_back(static_cast<float>(rows.values[e] / size));
            }
        starts.push_back(columns.size());
      }
  }

  double BlockSmoother::Part::times(const unsigned int row, const double *x) const
  {
    // Four sums do not wait for each other, and beat a vector unit's gather.
    std::array<double, 4> sums{};
    std::size_t e = starts[row];
    for (; e + sums.size() <= starts[row + 1]; e += sums.size())
      for (std::size_t s = 0; s < sums.size(); ++s)
        sums[s] += entries[e + s] * x[columns[e + s]];
    for (; e < starts[row + 1]; ++e)
      sums[0] += entries[e] * x[columns[e]];
    return sums[0] + sums[1] + (sums[2] + sums[3]);
  }

  BlockSmoother::BlockSmoother(const Space &space,
                               const CellLayout &cells,
                               const unsigned int m,
                               const std::function<SparseRows(unsigned int)> &part)
    : m(m)
  {
    // The seeds are nodes of this rank's cells. Their neighbours may be in a block, and the
    // neighbours of those are in its residual.
    const Communicator &ranks = space.ranks;
    SparseRows rows = part(0);
    fetch_ghost_rows(rows, space.layout());
    const NodeExchange near(ranks, space.layout().n_owned, foreign_columns(rows, space.layout()));
    fetch_ghost_rows(rows, near);
    layout.emplace(ranks, near.n_owned, foreign_columns(rows, near));
    fetch_ghost_rows(rows, *layout);
    parts.emplace_back(rows, *layout);
    std::vector<Block> blocks = find_blocks(space, cells, std::move(rows), *layout);
    while (parts.size() < std::size_t(m) * m)
      {
        SparseRows next = part(parts.size());
        fetch_ghost_rows(next, *layout);
        parts.emplace_back(next, *layout);
      }
    if (m == 2)
      units[1] = adjoint_unit(parts[0].size, parts[1].size, parts[2].size);
    for (std::size_t p = 0; p < parts.size(); ++p)
      factors[p] = parts[p].size / parts[0].size * units[p % m] / units[p / m];

    Vector n_holders(layout->n_local(), 1.);
    layout->add_to_owners(n_holders.data());
    layout->update_ghosts(n_holders.data());
    n_inside = std::stable_partition(blocks.begin(), blocks.end(),
                                     [&](const Block &block) {
                                       return std::all_of(
                                         block.nodes.begin(), block.nodes.end(),
                                         [&](const unsigned int i) { return n_holders[i] == 1; });
                                     }) -
               blocks.begin();
    const std::vector<unsigned int> colors = color_ranks(*layout);
    color = colors[ranks.rank()];
    n_colors = colors.size() == 1 ? 0 : 1 + *std::max_element(colors.begin(), colors.end());

    std::size_t n_entries = 0;
    for (const Block &block : blocks)
      n_entries += m * block.nodes.size() * m * block.nodes.size();
    inverses.reserve(n_entries);
    std::vector<int> positions(layout->n_local(), -1);
    for (const Block &block : blocks)
      add_block(block, positions);
  }

  void BlockSmoother::add_block(const Block &block, std::vector<int> &positions)
  {
    const std::size_t k = block.nodes.size();
    const std::size_t n = m * k;
    for (std::size_t i = 0; i < k; ++i)
      positions[nodes.emplace_back(block.nodes[i])] = static_cast<int>(i);
    block_starts.push_back(nodes.size());

    std::vector<double> transposed(n * n);
    for (std::size_t p = 0; p < parts.size(); ++p)
      for (std::size_t i = 0; i < k; ++i)
        for (std::size_t e = parts[p].starts[block.nodes[i]];
             e < parts[p].starts[block.nodes[i] + 1]; ++e)
          if (const int j = positions[parts[p].columns[e]]; j >= 0)
            transposed[(p % m * k + j) * n + p / m * k + i] = factors[p] * parts[p].entries[e];
    for (const unsigned int node : block.nodes)
      positions[node] = -1;
    invert_in_place(transposed, n);

    for (std::size_t run = 0; run < n * m; ++run)
      for (std::size_t i = 0; i < k; ++i)
        inverses.push_back(static_cast<float>(block.dampings[i] * transposed[run * k + i]));
    inverse_starts.push_back(inverses.size());
  }

  void BlockSmoother::relax(const std::size_t first,
                            const std::size_t end,
                            const Vector &load,
                            Vector &x) const
  {
    const std::size_t n_local = layout->n_local();
    Vector steps;
    for (std::size_t block = first; block < end; ++block)
      {
        const unsigned int *own = &nodes[block_starts[block]];
        const float *inverse = &inverses[inverse_starts[block]];
        const std::size_t k = block_starts[block + 1] - block_starts[block];
        const std::size_t n = m * k;
        steps.assign(n, 0.);
        double *step = steps.data();
        for (unsigned int equation = 0; equation < m; ++equation)
          for (std::size_t i = 0; i < k; ++i, inverse += n)
            {
              double residual = load[equation * n_local + own[i]];
              for (unsigned int u = 0; u < m; ++u)
                {
                  residual -= factors[equation * m + u] *
                              parts[equation * m + u].times(own[i], &x[u * n_local]);
                }
#pragma omp simd
              for (std::size_t j = 0; j < n; ++j)
                step[j] += inverse[j] * residual;
            }
        for (unsigned int u = 0; u < m; ++u)
          for (std::size_t i = 0; i < k; ++i)
            x[u * n_local + own[i]] += step[u * k + i];
      }
  }

  void BlockSmoother::add_solution(const std::vector<double *> &functions,
                                   const std::vector<const double *> &loads) const
  {
    const std::size_t n = layout->n_local();
    const std::size_t n_owned = layout->n_owned;
    Vector load(m * n);
    Vector x(m * n);
    for (unsigned int u = 0; u < m; ++u)
      {
        const double factor = 1 / (units[u] * parts[0].size);
        for (std::size_t i = 0; i < n_owned; ++i)
          load[u * n + i] = factor * loads[u][i];
        layout->update_ghosts(load.data() + u * n);
      }

    relax(0, n_inside, load, x);
    for (unsigned int turn = 0; turn < n_colors; ++turn)
      {
        // The owners get what has changed in their nodes' ghosts.
        const Vector before = x;
        if (turn == color)
          relax(n_inside, block_starts.size() - 1, load, x);
        for (unsigned int u = 0; u < m; ++u)
          {
            for (std::size_t i = u * n + n_owned; i < (u + 1) * n; ++i)
              x[i] -= before[i];
            layout->add_to_owners(x.data() + u * n);
            layout->update_ghosts(x.data() + u * n);
          }
      }
    for (unsigned int u = 0; u < m; ++u)
      for (std::size_t i = 0; i < n_owned; ++i)
        functions[u][i] += units[u] * x[u * n + i];
  }
} // namespace mlcontrol
