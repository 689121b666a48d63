#include "discretization/deal_ii/incomplete_lu.h"
#include "linear/sparse_tools.h"

#include <deal.II/lac/sparse_matrix.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// The unconstrained rows, front by front. In the order of the cells the factors are unstable.
    std::vector<unsigned int> in_fronts(const SparseMatrix &matrix, const Level &level)
    {
      const NodeExchange &layout = level.space().layout();
      std::vector<unsigned int> rows;
      std::vector<bool> is_seen(layout.n_owned);
      const auto visit = [&](const unsigned int row) {
        if (row >= layout.n_owned || is_seen[row])
          return;
        is_seen[row] = true;
        if (!level.constraints.is_constrained(layout.to_global(row)))
          rows.push_back(row);
      };
      for (unsigned int start = 0, next = 0; start < layout.n_owned; ++start)
        for (visit(start); next < rows.size(); ++next)
          {
            const RowView row(matrix, rows[next]);
            std::for_each(row.columns, row.columns + row.size, visit);
          }
      std::reverse(rows.begin(), rows.end());
      return rows;
    }

    /// Upwinding adds as much diffusion between two nodes as their entries are skew. This adds
    /// a tenth of it, and a further share to the diagonal alone.
    void stabilize(dealii::SparseMatrix<double> &matrix,
                   const double share,
                   const unsigned int n_unknowns)
    {
      for (unsigned int i = 0; i < matrix.m(); ++i)
        for (auto upper = matrix.begin(i), end = matrix.end(i); upper != end; ++upper)
          if (const unsigned int j = upper->column(); j > i && j % n_unknowns == i % n_unknowns)
            {
              const double skew = std::abs(upper->value() - matrix.el(j, i)) / 2;
              const double diffusion = 0.1 * skew;
              upper->value() -= diffusion;
              matrix.add(j, i, -diffusion);
              matrix.diag_element(i) += diffusion + share * skew;
              matrix.diag_element(j) += diffusion + share * skew;
            }
    }
  } // namespace

  IncompleteLU::IncompleteLU(const StateOperator &matrix, const Level &level)
    : IncompleteLU({{*matrix.k, matrix.orientation, 1}}, 1, level)
  {
  }

  IncompleteLU::IncompleteLU(const CoupledOperator &matrix, const Level &level)
    : IncompleteLU({{*matrix.k, Orientation::plain, 1},
                    {*matrix.c, Orientation::plain, 1},
                    {*matrix.w, Orientation::plain, -1},
                    {*matrix.k, Orientation::transposed, 1}},
                   2,
                   level)
  {
  }

  IncompleteLU::IncompleteLU(const std::vector<Block> &blocks,
                             const unsigned int m,
                             const Level &level)
    : rows(in_fronts(blocks[0].matrix, level))
  {
    constexpr unsigned int left_out = ~0U;
    const NodeExchange &layout = level.space().layout();
    std::vector<unsigned int> position(layout.n_owned, left_out);
    for (unsigned int i = 0; i < rows.size(); ++i)
      position[rows[i]] = i;
    if (rows.empty())
      return;

    std::vector<unsigned int> row_lengths;
    for (const unsigned int row : rows)
      row_lengths.insert(row_lengths.end(), m, m * RowView(blocks[0].matrix, row).size);
    pattern.reinit(row_lengths.size(), row_lengths.size(), row_lengths);
    std::vector<dealii::types::global_dof_index> columns;
    for (unsigned int i = 0; i < rows.size(); ++i)
      {
        const RowView row(blocks[0].matrix, rows[i]);
        columns.clear();
        for (int e = 0; e < row.size; ++e)
          if (const auto column = static_cast<unsigned int>(row.columns[e]);
              column < layout.n_owned && position[column] != left_out)
            for (unsigned int u = 0; u < m; ++u)
              columns.push_back(m * position[column] + u);
        std::sort(columns.begin(), columns.end());
        for (unsigned int u = 0; u < m; ++u)
          pattern.add_entries(m * i + u, columns.begin(), columns.end(), true);
      }
    pattern.compress();

    dealii::SparseMatrix<double> matrix(pattern);
    for (unsigned int i = 0; i < matrix.m(); ++i)
      for (auto entry = matrix.begin(i), end = matrix.end(i); entry != end; ++entry)
        {
          const Block &block = blocks[i % m * m + entry->column() % m];
          const unsigned int row = rows[i / m];
          const unsigned int column = rows[entry->column() / m];
          entry->value() = block.factor * (block.orientation == Orientation::plain ?
                                             RowView(block.matrix, row).at(column) :
                                             RowView(block.matrix, column).at(row));
        }
    load.reinit(matrix.m());
    solution.reinit(matrix.m());

    constexpr double most_magnification = 2;
    dealii::SparseMatrix<double> stabilized(pattern);
    for (const double share : {0., 0.05, 0.15, 0.5, 2.})
      {
        stabilized.copy_from(matrix);
        stabilize(stabilized, share, m);
        factors.initialize(stabilized,
                           dealii::SparseILU<double>::AdditionalData(0, 0, false, &pattern));
        if (magnification(matrix, m) <= most_magnification)
          break;
      }
  }

  double IncompleteLU::magnification(const dealii::SparseMatrix<double> &matrix,
                                     const unsigned int n_unknowns) const
  {
    // The unknowns have units of their own, so each is tried alone.
    double largest = 0;
    for (unsigned int u = 0; u < n_unknowns; ++u)
      {
        dealii::Vector<double> error(matrix.m());
        for (unsigned int i = u; i < error.size(); i += n_unknowns)
          error[i] = std::sin(0.7 * i * i);
        matrix.vmult(load, error);
        factors.vmult(solution, load);
        for (unsigned int i = u; i < error.size(); i += n_unknowns)
          if (const double left = std::abs(error[i] - solution[i]); !(left <= largest))
            largest = std::isnan(left) ? std::numeric_limits<double>::infinity() : left;
      }
    return largest;
  }

  void IncompleteLU::add_solution(const std::vector<LevelVector *> &functions,
                                  const std::vector<const LevelVector *> &loads) const
  {
    if (rows.empty())
      return;
    const std::size_t m = loads.size();
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t u = 0; u < m; ++u)
        load[m * i + u] = loads[u]->local_element(rows[i]);
    factors.vmult(solution, load);
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t u = 0; u < m; ++u)
        functions[u]->local_element(rows[i]) += solution[m * i + u];
  }
} // namespace mlcontrol::deal_ii
