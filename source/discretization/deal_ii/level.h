#pragma once

#include "discretization/deal_ii/coarsening.h"
#include "discretization/spaces/block_smoother.h"
#include "discretization/spaces/row_assembler.h"

#include <deal.II/lac/la_parallel_vector.h>

namespace mlcontrol::deal_ii
{
  using LevelVector = dealii::LinearAlgebra::distributed::Vector<double>;

  class IncompleteLU;

  /// The embedding P of one level in the next, with the members of MGTwoLevelTransfer.
  class Transfer
  {
  public:
    virtual ~Transfer() = default;

    virtual void prolongate_and_add(LevelVector &function, const LevelVector &coarse) const = 0;
    virtual void restrict_and_add(LevelVector &coarse, const LevelVector &load) const = 0;
  };

  /// The algebra of one level, which is the same in all dimensions and outlives its MeshLevel.
  class Level
  {
  public:
    Level(std::unique_ptr<const Space> space,
          CellNodes nodes,
          unsigned int n_cell_nodes,
          unsigned int n_cell_vertices);

    const Space &space() const { return *vectors; }

    /// The local indices of each cell's nodes, component by component. Of a component's nodes, the
    /// vertices come first.
    const CellNodes nodes;
    const unsigned int n_cell_nodes;
    const unsigned int n_cell_vertices;
    CellLayout cell_layout() const
    {
      return {nodes.values, nodes.width / n_cell_nodes, n_cell_nodes, n_cell_vertices};
    }
    CellData<GlobalIndex> global_nodes() const;

    /// For the preconditioners: the linear part A, and CellStiffness::transport.
    std::shared_ptr<const CellMatrices> stiffness;

    /// Of `stiffness`, if the cycle of any level has needed them.
    mutable std::shared_ptr<const IncompleteLU> stiffness_factors;
    mutable std::shared_ptr<const BlockSmoother> stiffness_blocks;

    /// Null for the first level.
    std::unique_ptr<const Coarsening> to_below;
    std::unique_ptr<const Transfer> from_below;

    /// For the preconditioners that need more than products.
    SparseRows assemble(const CellMatrices &matrices,
                        Orientation orientation = Orientation::plain) const;

    /// deal.II's vectors hold the owned entries.
    void initialize(LevelVector &vector) const { vector.reinit(partitioner); }
    LevelVector to_level_vector(const Vector &vector) const;
    Vector to_function(const LevelVector &vector) const;
    Vector to_load(const LevelVector &vector) const;

  private:
    const std::unique_ptr<const Space> vectors;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
    mutable std::optional<RowAssembler> assembler;
  };

  using Levels = std::vector<const Level *>;
} // namespace mlcontrol::deal_ii
