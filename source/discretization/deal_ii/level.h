#pragma once

#include "discretization/deal_ii/coarsening.h"

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace mlcontrol::deal_ii
{
  using LevelVector = dealii::LinearAlgebra::distributed::Vector<double>;
  using SparseMatrix = dealii::TrilinosWrappers::SparseMatrix;

  /// The embedding P of one level in the next, with the members of MGTwoLevelTransfer.
  class Transfer
  {
  public:
    virtual ~Transfer() = default;

    virtual void prolongate_and_add(LevelVector &function, const LevelVector &coarse) const = 0;
    virtual void restrict_and_add(LevelVector &coarse, const LevelVector &load) const = 0;
  };

  /// The algebra of one level, which is the same in all dimensions. MeshLevel builds it.
  class Level
  {
  public:
    const Space &space() const { return *vectors; }

    /// The local indices of each cell's nodes, component by component.
    CellNodes nodes{0, 1};
    CellData<GlobalIndex> global_nodes() const;

    /// The hanging nodes, and zero at the Dirichlet nodes.
    dealii::AffineConstraints<double> constraints;

    /// For the preconditioners: the linear part A, and CellStiffness::transport.
    std::shared_ptr<const SparseMatrix> stiffness;

    /// Null for the first level.
    std::unique_ptr<const Coarsening> to_below;
    std::unique_ptr<const Transfer> from_below;

    /// Adds cell matrices to one with this level's sparsity pattern.
    void distribute(const CellMatrices &cell_matrices, SparseMatrix &matrix) const;

    /// deal.II's vectors hold the owned entries.
    void initialize(LevelVector &vector) const { vector.reinit(partitioner); }
    LevelVector to_level_vector(const Vector &vector) const;
    Vector to_function(const LevelVector &vector) const;
    Vector to_load(const LevelVector &vector) const;

  protected:
    std::unique_ptr<const Space> vectors;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
  };

  using Levels = std::vector<const Level *>;
} // namespace mlcontrol::deal_ii
