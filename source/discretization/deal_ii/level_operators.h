#pragma once

#include "base/deal_ii_versions.h"
#include "discretization/deal_ii/cell_matrix.h"

#include <deal.II/base/mg_level_object.h>
#include <deal.II/lac/la_parallel_block_vector.h>

namespace mlcontrol::deal_ii
{
  /// The state and the adjoint.
  using CoupledVector = dealii::LinearAlgebra::distributed::BlockVector<double>;

  /// What becomes of the laws' matrix in a cell where it is negative.
  enum class Negative
  {
    turned,
    dropped
  };

  CellMatrices without_negative_cells(CellMatrices laws, Negative treatment);

  /// A matrix, assembled on the levels from `first` to the finest.
  using LevelMatrices = dealii::MGLevelObject<std::shared_ptr<const SparseMatrix>>;
  LevelMatrices assemble_levels(const CellMatrix &matrix, unsigned int first, Negative treatment);

  /// A diagonal D with A ≤ D: the absolute row sums, and zero at the constrained nodes.
  LevelVector bounding_diagonal(const SparseMatrix &matrix, const Level &level);

  /// K or Kᵀ on one level.
  class StateOperator : public deal_ii_versions::EnableObserverPointer
  {
  public:
    using value_type = double;

    StateOperator(std::shared_ptr<const SparseMatrix> k, Orientation orientation);

    dealii::types::global_dof_index m() const { return k->m(); }
    double el(const dealii::types::global_dof_index i,
              const dealii::types::global_dof_index j) const
    {
      return orientation == Orientation::plain ? k->el(i, j) : k->el(j, i);
    }

    void vmult(LevelVector &load, const LevelVector &function) const;
    void Tvmult(LevelVector &load, const LevelVector &function) const;

    const std::shared_ptr<const SparseMatrix> k;
    const Orientation orientation;
  };

  /// [K C; -W Kᵀ] on one level.
  class CoupledOperator : public deal_ii_versions::EnableObserverPointer
  {
  public:
    using value_type = double;

    CoupledOperator(std::shared_ptr<const SparseMatrix> k,
                    std::shared_ptr<const SparseMatrix> c,
                    std::shared_ptr<const SparseMatrix> w);

    dealii::types::global_dof_index m() const { return 2 * k->m(); }

    void vmult(CoupledVector &load, const CoupledVector &function) const;
    void Tvmult(CoupledVector &load, const CoupledVector &function) const;

    const std::shared_ptr<const SparseMatrix> k;
    const std::shared_ptr<const SparseMatrix> c;
    const std::shared_ptr<const SparseMatrix> w;

  private:
    mutable LevelVector coupling;
  };

  /// The inverse of a CoupledOperator with its blocks replaced by their bounding diagonals.
  class CoupledJacobi
  {
  public:
    CoupledJacobi(const CoupledOperator &matrix, const Level &level);

    void vmult(CoupledVector &function, const CoupledVector &load) const;

  private:
    LevelVector k;
    LevelVector c;
    LevelVector w;
  };
} // namespace mlcontrol::deal_ii
