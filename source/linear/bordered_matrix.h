#pragma once

#include "base/array.h"

#include <algorithm>
#include <memory>

namespace mlcontrol
{
  /// The sorted columns of each row.
  struct SparsePattern
  {
    std::vector<std::size_t> row_start = {0};
    std::vector<unsigned int> columns;

    unsigned int n_rows() const { return row_start.size() - 1; }

    std::size_t position(const unsigned int row, const unsigned int column) const
    {
      return std::lower_bound(&columns[row_start[row]], columns.data() + row_start[row + 1],
                              column) -
             columns.data();
    }
  };

  /// The entries of a vector that are not zero, by ascending index.
  using SparseVector = std::vector<std::pair<unsigned int, double>>;

  /**
   * A matrix of which every rank has a copy: a sparse block with a symmetric pattern, and a few
   * dense rows and columns after it.
   */
  struct BorderedMatrix
  {
    std::shared_ptr<const SparsePattern> pattern;
    Vector values;
    /// The dense columns and rows, at full length.
    std::vector<Vector> border;
    std::vector<Vector> border_rows;

    unsigned int size() const { return pattern->n_rows() + border.size(); }

    BorderedMatrix transposed() const
    {
      BorderedMatrix result{pattern, values, border_rows, border};
      for (unsigned int row = 0; row < pattern->n_rows(); ++row)
        for (std::size_t e = pattern->row_start[row]; e < pattern->row_start[row + 1]; ++e)
          result.values[e] = values[pattern->position(pattern->columns[e], row)];
      return result;
    }
  };
} // namespace mlcontrol
