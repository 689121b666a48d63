#include "discretization/patches/assembled_matrix.h"

#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace mlcontrol::patches
{
  namespace
  {
    namespace Trilinos = dealii::TrilinosWrappers;
    using Index = dealii::types::global_dof_index;

    /// This rank's contributions to the rows of (A + S)/unit, with the identity at constrained
    /// nodes.
    std::vector<std::map<Index, double>> local_rows(const Stage &stage, const Vector &shift)
    {
      const Level &level = stage.level;
      const auto combinations = level.free_combinations();
      std::vector<std::map<Index, double>> rows(level.n_local());
      for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
        level.patch.for_each_entry(
          stage.stiffness.entries(cell / n_lanes), cell % n_lanes,
          [&](const unsigned int i, const unsigned int j, const double entry) {
            for (const auto &row : combinations[level.index(cell, i)])
              for (const auto &column : combinations[level.index(cell, j)])
                rows[level.layout().to_local(row.node)][column.node] +=
                  row.weight * column.weight * entry / stage.unit;
          });
      for (unsigned int i = 0; i < level.layout().n_owned; ++i)
        rows[i][level.layout().to_global(i)] += stage.diagonal[i] > 0 ? shift[i] / stage.unit : 1;
      return rows;
    }

  } // namespace

  AssembledMatrix assemble(const Stage &stage, const Vector &shift)
  {
    const NodeExchange &layout = stage.level.layout();
    dealii::IndexSet owned(layout.n_global);
    owned.add_range(layout.first_owned, layout.first_owned + layout.n_owned);
    const std::vector<std::map<Index, double>> rows = local_rows(stage, shift);
    const auto for_each_row = [&](const auto &visit) {
      for (unsigned int i = 0; i < rows.size(); ++i)
        {
          std::vector<Index> columns;
          std::vector<double> values;
          for (const auto &[column, value] : rows[i])
            {
              columns.push_back(column);
              values.push_back(value);
            }
          if (!columns.empty())
            visit(layout.to_global(i), columns, values);
        }
    };

    Trilinos::SparsityPattern pattern(owned, stage.level.ranks.get());
    for_each_row([&](const Index row, const auto &columns, const auto & /*values*/) {
      pattern.add_entries(row, columns.begin(), columns.end());
    });
    pattern.compress();
    const auto matrix = std::make_shared<Trilinos::SparseMatrix>(pattern);
    for_each_row([&](const Index row, const auto &columns, const auto &values) {
      matrix->add(row, columns, values);
    });
    matrix->compress(dealii::VectorOperation::add);
    return {matrix, stage.unit};
  }
} // namespace mlcontrol::patches
