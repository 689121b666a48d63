#include "linear/sparse_tools.h"

#include <Epetra_Import.h>
#include <Epetra_Vector.h>

namespace mlcontrol
{
  namespace
  {
    dealii::IndexSet range_of(const std::size_t n_owned, const Communicator &ranks)
    {
      dealii::IndexSet owned(static_cast<std::size_t>(ranks.sum(static_cast<double>(n_owned))));
      const std::size_t first = ranks.sum_before(n_owned);
      owned.add_range(first, first + n_owned);
      return owned;
    }

    /// Epetra wants an address even for no entries, and does not write to a source.
    double *address_of(const Vector &x)
    {
      static double nothing = 0;
      return x.empty() ? &nothing : const_cast<double *>(x.data());
    }

    Epetra_Vector view(const Epetra_BlockMap &map, const Vector &x)
    {
      return {View, map, address_of(x)};
    }
  } // namespace

  void SparseRows::add_row(Entry *first, Entry *last)
  {
    const auto by_column = [](const Entry &a, const Entry &b) { return a.first < b.first; };
    if (!std::is_sorted(first, last, by_column))
      std::sort(first, last, by_column);
    for (; first != last; ++first)
      if (columns.size() > starts.back() && columns.back() == first->first)
        values.back() += first->second;
      else
        {
          columns.push_back(first->first);
          values.push_back(first->second);
        }
    starts.push_back(columns.size());
  }

  std::shared_ptr<TrilinosMatrix>
  make_matrix(const SparseRows &rows, const std::size_t n_owned_columns, const Communicator &ranks)
  {
    std::vector<unsigned int> lengths(std::max<std::size_t>(rows.n_rows(), 1));
    for (std::size_t i = 0; i < rows.n_rows(); ++i)
      lengths[i] = rows.starts[i + 1] - rows.starts[i];
    auto matrix = std::make_shared<TrilinosMatrix>(
      range_of(rows.n_rows(), ranks), range_of(n_owned_columns, ranks), ranks.get(), lengths);
    const GlobalIndex first = ranks.sum_before(rows.n_rows());
    std::vector<dealii::types::global_dof_index> columns;
    for (std::size_t i = 0; i < rows.n_rows(); ++i)
      if (lengths[i] > 0)
        {
          const GlobalIndex *given = &rows.columns[rows.starts[i]];
          columns.assign(given, given + lengths[i]);
          matrix->set(first + i, lengths[i], columns.data(), &rows.values[rows.starts[i]], false);
        }
    matrix->compress(dealii::VectorOperation::insert);
    return matrix;
  }

  RowView::RowView(const TrilinosMatrix &matrix, const unsigned int row)
  {
    matrix.trilinos_matrix().ExtractMyRowView(static_cast<int>(row), size, values, columns);
  }

  GlobalIndex global_column(const TrilinosMatrix &matrix, const int column)
  {
    return matrix.trilinos_matrix().ColMap().GID64(column);
  }

  Vector by_columns(const TrilinosMatrix &matrix, const Vector &owned)
  {
    const Epetra_CrsMatrix &a = matrix.trilinos_matrix();
    if (a.Importer() == nullptr)
      return owned;
    Vector all(a.NumMyCols());
    view(a.ColMap(), all).Import(view(a.DomainMap(), owned), *a.Importer(), Insert);
    return all;
  }

  std::vector<Vector> multiply(const TrilinosMatrix &matrix,
                               const std::vector<Vector> &x,
                               const Orientation orientation)
  {
    const Epetra_CrsMatrix &a = matrix.trilinos_matrix();
    const bool is_transposed = orientation == Orientation::transposed;
    const Epetra_Map &range = is_transposed ? a.DomainMap() : a.RangeMap();
    std::vector<Vector> y(x.size());
    std::vector<double *> sources;
    std::vector<double *> targets;
    for (std::size_t u = 0; u < x.size(); ++u)
      {
        y[u].resize(range.NumMyElements());
        sources.push_back(address_of(x[u]));
        targets.push_back(address_of(y[u]));
      }
    const auto n = static_cast<int>(x.size());
    Epetra_MultiVector result(View, range, targets.data(), n);
    a.Multiply(
      is_transposed,
      Epetra_MultiVector(View, is_transposed ? a.RangeMap() : a.DomainMap(), sources.data(), n),
      result);
    return y;
  }

  BorderedMatrix replicated(const TrilinosMatrix &matrix, const Communicator &ranks)
  {
    struct Entry
    {
      GlobalIndex row;
      GlobalIndex column;
      double value;
    };
    std::vector<Entry> entries;
    const GlobalIndex first = ranks.sum_before(matrix.local_size());
    for (unsigned int i = 0; i < matrix.local_size(); ++i)
      {
        const RowView row(matrix, i);
        for (int e = 0; e < row.size; ++e)
          entries.push_back({first + i, global_column(matrix, row.columns[e]), row.values[e]});
      }

    // The pattern must be symmetric, and have the diagonal.
    std::vector<std::vector<SparseRows::Entry>> lists(matrix.m());
    for (const auto &[row, column, value] : ranks.all_gather(entries))
      {
        lists[row].emplace_back(column, value);
        lists[column].emplace_back(row, 0);
      }
    SparseRows rows;
    for (std::vector<SparseRows::Entry> &list : lists)
      {
        list.emplace_back(rows.starts.size() - 1, 0);
        rows.add_row(list.data(), list.data() + list.size());
      }
    return {
      std::make_shared<SparsePattern>(SparsePattern{{rows.starts.begin(), rows.starts.end()},
                                                    {rows.columns.begin(), rows.columns.end()}}),
      {rows.values.begin(), rows.values.end()},
      {},
      {}};
  }
} // namespace mlcontrol
