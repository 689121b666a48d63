#pragma once

#include "base/communicator.h"
#include "linear/bordered_matrix.h"
#include "linear/linear_operator.h"
#include "linear/sparse_rows.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

/// Trilinos's matrices with our vectors. Each rank has one range of the rows.
namespace mlcontrol
{
  using TrilinosMatrix = dealii::TrilinosWrappers::SparseMatrix;

  /// Collective.
  std::shared_ptr<TrilinosMatrix>
  make_matrix(const SparseRows &rows, std::size_t n_owned_columns, const Communicator &ranks);

  /// One of this rank's rows, with the columns in the numbering of Epetra's column map. The
  /// wrapper's iterators copy each row.
  struct RowView
  {
    RowView(const TrilinosMatrix &matrix, unsigned int row);

    int size = 0;
    double *values = nullptr;
    int *columns = nullptr;
  };

  GlobalIndex global_column(const TrilinosMatrix &matrix, int column);

  /// For the owned entries of a vector: its entry for each column that this rank's rows have.
  /// Collective.
  Vector by_columns(const TrilinosMatrix &matrix, const Vector &owned);

  /// On the owned entries of several vectors, in one pass over the matrix. Collective.
  std::vector<Vector> multiply(const TrilinosMatrix &matrix,
                               const std::vector<Vector> &x,
                               Orientation orientation = Orientation::plain);

  /// A square matrix on every rank.
  BorderedMatrix replicated(const TrilinosMatrix &matrix, const Communicator &ranks);
} // namespace mlcontrol
