#pragma once

#include "discretization/deal_ii/cell_data.h"
#include "mesh/macro_mesh.h"

#include <deal.II/lac/full_matrix.h>

#include <set>

namespace mlcontrol::deal_ii
{
  /**
   * Takes what is given on the cells of a level to the cells of the level below, wherever those are
   * owned. MGTwoLevelTransfer does that for loads, but gives no Galerkin product, and in
   * deal.II 9.4 no interpolation on simplices.
   */
  class Coarsening
  {
  public:
    /// How a cell's element relates to that of the coarse cell that holds it.
    struct Kinship
    {
      /// The coarse shape functions at the fine nodes.
      dealii::FullMatrix<double> embedding;
      /// The fine shape functions at the coarse nodes. Each such node has a row in one child only.
      dealii::FullMatrix<double> interpolation;
    };

    /// Null stands for a cell that is the same on both levels.
    using KinshipOf =
      std::function<std::shared_ptr<const Kinship>(std::size_t cell, bool is_child)>;

    Coarsening(const std::vector<CellKey> &coarse,
               const std::vector<CellKey> &fine,
               unsigned int n_coarse_nodes,
               const KinshipOf &kinship_of,
               const Space &space);

    /// PᵀAP
    CellMatrices galerkin_product(const CellMatrices &matrices) const;

    /// A function at the nodes of the coarse cells.
    CellData<double> interpolate(const Vector &function, const CellNodes &nodes) const;

    /// Calls visit(fine node, coarse nodes, their weights) with the rows of P in each of this
    /// rank's cells.
    using RowVisitor = std::function<void(unsigned int, const GlobalIndex *, const double *)>;
    void for_each_row(const CellNodes &nodes,
                      const CellData<GlobalIndex> &coarse_nodes,
                      const RowVisitor &visit) const;

  private:
    CellData<double> send_to_owners(const CellData<double> &by_holder) const;

    Communicator ranks;
    std::size_t n_coarse_cells;
    unsigned int n_coarse_nodes;

    /// The coarse cells that hold this rank's fine ones come from the ranks in runs of these
    /// lengths.
    std::vector<std::size_t> n_holders_from;
    std::size_t n_holders = 0;
    /// For each rank, those of this rank's coarse cells that are among its holders.
    std::vector<std::vector<std::size_t>> holders_of;

    struct Descent
    {
      std::size_t holder;
      const Kinship *kinship;
    };
    std::vector<Descent> descents;
    std::set<std::shared_ptr<const Kinship>> kinships;
  };
} // namespace mlcontrol::deal_ii
