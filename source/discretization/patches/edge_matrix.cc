#include "discretization/patches/edge_matrix.h"

#include <numeric>

namespace mlcontrol::patches
{
  Edges::Edges(const Level &level)
    : level(level)
  {
    const auto for_each_pair = [&](const auto &visit) {
      for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
        for (unsigned int v = 0; v < level.patch.n_nodes(); ++v)
          for (unsigned int w = v + 1; w < level.patch.n_nodes(); ++w)
            visit(std::min(level.index(cell, v), level.index(cell, w)),
                  std::max(level.index(cell, v), level.index(cell, w)));
    };
    Array<std::size_t> first(level.n_local() + 2);
    for_each_pair([&](const unsigned int i, unsigned int /*j*/) { ++first[i + 2]; });
    std::partial_sum(first.begin(), first.end(), first.begin());
    Array<unsigned int> repeated(first.back());
    for_each_pair(
      [&](const unsigned int i, const unsigned int j) { repeated[first[i + 1]++] = j; });

    // Each of them is replaced by its position in the row.
    Array<std::size_t> last_position(level.n_local());
    for (unsigned int i = 0; i < level.n_local(); ++i)
      {
        for (std::size_t e = first[i]; e < first[i + 1]; ++e)
          {
            std::size_t &after = last_position[repeated[e]];
            if (after <= starts[i])
              {
                neighbors.push_back(repeated[e]);
                after = neighbors.size();
              }
            repeated[e] = after - 1 - starts[i];
          }
        starts.push_back(neighbors.size());
      }
    hints.reserve(repeated.size());
    for_each_pair([&](const unsigned int i, unsigned int /*j*/) {
      hints.push_back(std::min(repeated[first[i]++], 255U));
    });
  }

  EdgeMatrix::EdgeMatrix(const Edges &edges, const MatrixSource &source)
    : edges(edges)
    , sums(edges.level.zero_vector())
    , entries(edges.neighbors.size())
  {
    const Level &level = edges.level;
    const unsigned int n = level.patch.n_nodes();
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        const Pack *local = source(batch);
        for (unsigned int lane = 0; local != nullptr && lane < level.n_filled_lanes(batch); ++lane)
          for (unsigned int v = 0, entry = n; v < n; ++v)
            {
              const std::size_t cell = std::size_t(batch) * n_lanes + lane;
              const unsigned int i = level.index(cell, v);
              sums[i] += local[v][lane];
              for (unsigned int w = v + 1; w < n; ++w)
                {
                  const unsigned int j = level.index(cell, w);
                  unsigned int e =
                    edges.starts[std::min(i, j)] + edges.hints[cell * n * (n - 1) / 2 + entry - n];
                  while (edges.neighbors[e] != std::max(i, j))
                    ++e;
                  entries[e] += local[entry++][lane];
                }
            }
      }
  }

  void EdgeMatrix::vmult(Vector &load, const Vector &function) const
  {
    for (std::size_t i = 0; i < sums.size(); ++i)
      load[i] = sums[i] * function[i];
    for (std::size_t i = 0; i < sums.size(); ++i)
      {
        const double center = function[i];
        double sum = 0;
        for (std::size_t e = edges.starts[i], end = edges.starts[i + 1]; e < end; ++e)
          {
            const double flow = entries[e] * (function[edges.neighbors[e]] - center);
            sum += flow;
            load[edges.neighbors[e]] -= flow;
          }
        load[i] += sum;
      }
    edges.level.finish_load(load.data());
  }

  Vector EdgeMatrix::row_sums() const
  {
    Vector load = sums;
    edges.level.finish_load(load.data());
    return load;
  }

  BorderedMatrix EdgeMatrix::replicated(const CoarseSpace &space) const
  {
    const NodeExchange &layout = edges.level.layout();
    BorderedMatrix result = space.zero_matrix();
    for (unsigned int row = 0; row < sums.size(); ++row)
      {
        const GlobalIndex i = layout.to_global(row);
        space.add_entry(result, i, i, sums[row]);
        for (unsigned int e = edges.starts[row]; e < edges.starts[row + 1]; ++e)
          {
            const GlobalIndex j = layout.to_global(edges.neighbors[e]);
            for (const auto &[a, b] : {std::pair(i, j), {j, i}})
              {
                space.add_entry(result, a, b, entries[e]);
                space.add_entry(result, a, a, -entries[e]);
              }
          }
      }
    layout.ranks.sum(result.values.data(), result.values.size());
    return result;
  }
} // namespace mlcontrol::patches
