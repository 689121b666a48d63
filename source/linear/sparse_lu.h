#pragma once

#include "linear/bordered_matrix.h"
#include "linear/linear_operator.h"

#include <memory>

namespace mlcontrol
{
  /**
   * The LU factors of a sparse matrix, by UMFPACK. deal.II's SparseDirectUMFPACK throws the same
   * exception for a singular matrix and for a lack of memory, and refines every solution.
   */
  class SparseLU
  {
  public:
    /// Throws std::bad_alloc.
    explicit SparseLU(const std::vector<SparseVector> &rows);

    bool is_regular() const { return factors != nullptr; }

    /// Replaces the right-hand side by the solution. Missing entries at its end count as zero.
    void solve(Vector &x, Orientation orientation = Orientation::plain) const;

  private:
    std::size_t n_rows;
    std::shared_ptr<void> factors;
  };

  /// OpenBLAS asks for its buffer at the first factorisation, and goes on asking for ever if it
  /// gets none. This has it ask now, unless there is no room.
  bool claim_blas_buffer();
} // namespace mlcontrol
