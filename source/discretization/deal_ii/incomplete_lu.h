#pragma once

#include "discretization/deal_ii/level_operators.h"

#include <deal.II/lac/sparse_ilu.h>

namespace mlcontrol::deal_ii
{
  /**
   * ILU(0) of the rows and columns of an operator that this rank owns. The state and the adjoint of
   * a node stand side by side, so that it also solves for them together.
   *
   * Strong convection makes such factors unstable. So they are those of the operator with a little
   * more diffusion, and with as much more on the diagonal as it takes to pass a test.
   */
  class IncompleteLU
  {
  public:
    explicit IncompleteLU(const LevelMatrix &k);
    explicit IncompleteLU(const CoupledOperator &matrix);

    /// Adds the approximate solution for the loads to the functions.
    void add_solution(Orientation orientation,
                      const std::vector<LevelVector *> &functions,
                      const std::vector<const LevelVector *> &loads) const;

  private:
    class Blocks;
    explicit IncompleteLU(const Blocks &blocks);

    /// How much one step of smoothing magnifies a rough error, in the maximum norm.
    double magnification(const Blocks &blocks) const;

    /// The rows that are not constrained, in the order of their elimination.
    std::vector<unsigned int> rows;
    dealii::SparsityPattern pattern;
    dealii::SparseILU<double> factors;
    mutable dealii::Vector<double> load;
    mutable dealii::Vector<double> solution;
  };
} // namespace mlcontrol::deal_ii
