#pragma once

#include "base/array.h"
#include "base/communicator.h"

namespace mlcontrol
{
  /// This rank's rows of a matrix, each with its global columns in ascending order.
  struct SparseRows
  {
    using Entry = std::pair<GlobalIndex, double>;

    /// Entries of the same column are added up. It reorders them.
    void add_row(Entry *first, Entry *last);

    std::size_t n_rows() const { return starts.size() - 1; }

    Array<std::size_t> starts = {0};
    Array<GlobalIndex> columns;
    Vector values;
  };
} // namespace mlcontrol
