#pragma once

#include "discretization/deal_ii/level_operators.h"

#include <deal.II/lac/relaxation_block.h>
#include <deal.II/lac/sparse_matrix.h>

namespace mlcontrol::deal_ii
{
  /**
   * Gauss-Seidel on overlapping patches, each of which is solved exactly for all components, and in
   * Newton's systems for the state and the adjoint together. It needs no definite diagonal, and
   * smooths what no single node can change: the motions that keep a rubber's volume.
   *
   * A patch has the unknowns whose shape functions lie within the cells around a seed. Up to degree
   * 2 in 2D and 1 in 3D the seed is a cell, and above that a vertex.
   */
  class BlockSmoother
  {
  public:
    explicit BlockSmoother(const StateOperator &matrix);
    explicit BlockSmoother(const CoupledOperator &matrix);

    /// Adds the approximate solution for the loads to the functions.
    void add_solution(const std::vector<LevelVector *> &functions,
                      const std::vector<const LevelVector *> &loads) const;

  private:
    using Relaxation =
      dealii::RelaxationBlockSOR<dealii::SparseMatrix<double>, double, dealii::Vector<double>>;

    struct Sweep
    {
      Relaxation::AdditionalData patches;
      Relaxation relaxation;
    };

    /// The operator's blocks by rows: one, or four.
    BlockSmoother(const Level &level, std::vector<SparseRows> blocks);
    void set_matrix(const std::vector<SparseRows> &blocks);
    void set_sweep(Sweep &sweep, const std::vector<std::vector<unsigned int>> &patches) const;

    /// The m unknowns of a node follow each other.
    const unsigned int m;

    /// With all the nodes that this rank's patches are coupled to.
    std::optional<NodeExchange> layout;
    dealii::SparsityPattern pattern;
    dealii::SparseMatrix<double> matrix;

    /// Two ranks that smoothed the same nodes at once would overshoot. So they take turns on the
    /// patches that they share, by their colours.
    Sweep inside;
    Sweep shared;
    unsigned int color = 0;
    unsigned int n_colors = 0;
  };
} // namespace mlcontrol::deal_ii
