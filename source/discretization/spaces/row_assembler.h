#pragma once

#include "discretization/spaces/space.h"
#include "linear/sparse_rows.h"

#include <algorithm>

namespace mlcontrol
{
  /// Sums what the cells give into this rank's rows of a sparse matrix on a level. A constrained
  /// node keeps only a diagonal, like the largest of the others.
  class RowAssembler
  {
  public:
    /// The local nodes of this rank's cells, so many for each.
    RowAssembler(const Space &space,
                 const Array<unsigned int> &cell_nodes,
                 unsigned int n_nodes_per_cell);

    /// Collective. for_each_entry(add) must call add(i, j, value) for pairs of one cell's nodes.
    /// All results have the same pattern.
    template <typename Entries>
    SparseRows assemble(const Entries &for_each_entry) const
    {
      Vector values(columns.size());
      for_each_entry([&](const unsigned int i, const unsigned int j, const double value) {
        for (const auto &[row, row_weight] : combinations[i])
          for (const auto &[column, column_weight] : combinations[j])
            values[position(row, column)] += row_weight * column_weight * value;
      });
      return owned_rows(std::move(values));
    }

  private:
    /// A bisection without a branch to mispredict.
    std::size_t position(const unsigned int row, const unsigned int column) const
    {
      std::size_t first = starts[row];
      for (std::size_t n = starts[row + 1] - first; n > 1; n -= n / 2)
        first += columns[first + n / 2] <= column ? n / 2 : 0;
      return first;
    }

    SparseRows owned_rows(Vector values) const;

    const Space &space;
    const FreeCombinations combinations;

    /// Between all local nodes, each row in ascending order.
    Array<std::size_t> starts = {0};
    Array<unsigned int> columns;
  };
} // namespace mlcontrol
