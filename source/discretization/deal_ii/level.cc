#include "discretization/deal_ii/level.h"

namespace mlcontrol::deal_ii
{
  CellData<GlobalIndex> Level::global_nodes() const
  {
    CellData<GlobalIndex> result(nodes.n_cells(), nodes.width);
    std::transform(nodes.values.begin(), nodes.values.end(), result.values.begin(),
                   [this](const unsigned int i) { return space().layout().to_global(i); });
    return result;
  }

  void Level::distribute(const CellMatrices &cell_matrices, SparseMatrix &matrix) const
  {
    dealii::FullMatrix<double> cell_matrix(nodes.width, nodes.width);
    std::vector<dealii::types::global_dof_index> dof_indices(nodes.width);
    for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell)
      {
        cell_matrix.fill(cell_matrices[cell]);
        if (cell_matrix.all_zero())
          continue;
        for (unsigned int i = 0; i < nodes.width; ++i)
          dof_indices[i] = space().layout().to_global(nodes[cell][i]);
        constraints.distribute_local_to_global(cell_matrix, dof_indices, matrix);
      }
    matrix.compress(dealii::VectorOperation::add);
  }

  LevelVector Level::to_level_vector(const Vector &vector) const
  {
    LevelVector result(partitioner);
    std::copy_n(vector.begin(), space().layout().n_owned, result.begin());
    return result;
  }

  Vector Level::to_function(const LevelVector &vector) const
  {
    Vector function = space().zero_vector();
    std::copy(vector.begin(), vector.end(), function.begin());
    space().layout().update_ghosts(function.data());
    space().interpolate_hanging_nodes(function.data());
    return function;
  }

  Vector Level::to_load(const LevelVector &vector) const
  {
    Vector load = space().zero_vector();
    std::copy(vector.begin(), vector.end(), load.begin());
    space().finish_load(load.data());
    return load;
  }
} // namespace mlcontrol::deal_ii
