#pragma once

#include "base/communicator.h"
#include "linear/bordered_matrix.h"
#include "linear/linear_operator.h"

#include <deal.II/lac/trilinos_sparse_matrix.h>

/// Trilinos's matrices with our vectors. Each rank has one range of the rows.
namespace mlcontrol
{
  using TrilinosMatrix = dealii::TrilinosWrappers::SparseMatrix;

  /// This rank's rows of a matrix that is still to be made.
  struct SparseRows
  {
    using Entry = std::pair<dealii::types::global_dof_index, double>;

    /// Entries of the same column are added up. It reorders them.
    void add_row(Entry *first, Entry *last);

    std::vector<std::size_t> starts = {0};
    std::vector<dealii::types::global_dof_index> columns;
    std::vector<double> values;
  };

  /// Collective.
  std::shared_ptr<TrilinosMatrix>
  make_matrix(const SparseRows &rows, std::size_t n_owned_columns, const Communicator &ranks);

  /// One of this rank's rows, with the columns in the numbering of Epetra's column map. The
  /// wrapper's iterators copy each row.
  struct RowView
  {
    RowView(const TrilinosMatrix &matrix, unsigned int row);

    /// The columns are sorted, and the owned ones have their rows' numbers.
    double at(const unsigned int column) const
    {
      return values[std::lower_bound(columns, columns + size, static_cast<int>(column)) - columns];
    }

    int size = 0;
    double *values = nullptr;
    int *columns = nullptr;
  };

  GlobalIndex global_column(const TrilinosMatrix &matrix, int column);

  /// For the owned entries of a vector: its entry for each column that this rank's rows have.
  /// Collective.
  Vector by_columns(const TrilinosMatrix &matrix, const Vector &owned);

  /// On the owned entries. Collective.
  Vector multiply(const TrilinosMatrix &matrix,
                  const Vector &x,
                  Orientation orientation = Orientation::plain);

  /// A square matrix on every rank.
  BorderedMatrix replicated(const TrilinosMatrix &matrix, const Communicator &ranks);
} // namespace mlcontrol
