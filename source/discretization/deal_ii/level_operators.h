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
    dropped,
    kept
  };

  CellMatrices without_negative_cells(CellMatrices laws, Negative treatment);

  /// A matrix on one level, as those of its cells. A few products take less time than assembling
  /// it.
  struct LevelMatrix
  {
    /// To this rank's sums.
    void add_product(const Orientation orientation, const Vector &function, Vector &sums) const
    {
      cells->add_product(is_symmetric ? Orientation::transposed : orientation, level->nodes,
                         function, sums);
    }

    /// A diagonal D with A ≤ D, and zero at the constrained nodes.
    LevelVector bounding_diagonal() const;

    const Level *level = nullptr;
    std::shared_ptr<const CellMatrices> cells;
    bool is_symmetric = true;
  };

  /// On the levels from `first` to the finest.
  dealii::MGLevelObject<LevelMatrix>
  on_levels(const CellMatrix &matrix, unsigned int first, Negative treatment);

  /// K or Kᵀ on one level.
  class StateOperator : public deal_ii_versions::EnableObserverPointer
  {
  public:
    using value_type = double;

    StateOperator(LevelMatrix k, Orientation orientation);

    dealii::types::global_dof_index m() const { return k.level->space().n_dofs(); }

    /// PreconditionChebyshev names it, for a diagonal that it is not given.
    double el(dealii::types::global_dof_index i, dealii::types::global_dof_index j) const;

    void vmult(LevelVector &load, const LevelVector &function) const;
    void Tvmult(LevelVector &load, const LevelVector &function) const;

    const LevelMatrix k;
    const Orientation orientation;
  };

  /// [K C; -W Kᵀ] on one level.
  class CoupledOperator : public deal_ii_versions::EnableObserverPointer
  {
  public:
    using value_type = double;

    CoupledOperator(LevelMatrix k, LevelMatrix c, LevelMatrix w);

    dealii::types::global_dof_index m() const { return 2 * k.level->space().n_dofs(); }

    void vmult(CoupledVector &load, const CoupledVector &function) const;
    void Tvmult(CoupledVector &load, const CoupledVector &function) const;

    const LevelMatrix k;
    const LevelMatrix c;
    const LevelMatrix w;
    static constexpr Orientation orientation = Orientation::plain;
  };

  /// The inverse of a CoupledOperator with its blocks replaced by their bounding diagonals.
  class CoupledJacobi
  {
  public:
    explicit CoupledJacobi(const CoupledOperator &matrix);

    void vmult(CoupledVector &function, const CoupledVector &load) const;

  private:
    LevelVector k;
    LevelVector c;
    LevelVector w;
  };
} // namespace mlcontrol::deal_ii
