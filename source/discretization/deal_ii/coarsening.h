#pragma once

#include "discretization/deal_ii/cell_matrices.h"
#include "mesh/macro_mesh.h"

#include <deal.II/lac/full_matrix.h>

#include <functional>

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
      /// The fine shape functions at the coarse nodes. Each such node has terms in one child only.
      struct Term
      {
        unsigned int coarse;
        unsigned int fine;
        double weight;
      };
      std::vector<Term> interpolation;
    };

    /// A position among the kinships, to which it may add. Nothing stands for a cell that is the
    /// same on both levels.
    using KinshipOf = std::function<std::optional<unsigned int>(
      std::size_t cell, bool is_child, std::vector<Kinship> &kinships)>;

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
    /// Sends the values of other ranks' holders to their owners, and calls add(cell, values) with
    /// those that come for this rank's cells.
    template <typename ValuesOf, typename Add>
    void send_to_owners(std::size_t width, const ValuesOf &values_of, const Add &add) const;

    Communicator ranks;
    std::size_t n_coarse_cells;
    unsigned int n_coarse_nodes;

    /// The coarse cells that hold this rank's fine ones come from the ranks in runs of these
    /// lengths.
    std::vector<std::size_t> n_holders_from;
    /// For each rank, those of this rank's coarse cells that are among its holders.
    std::vector<std::vector<std::size_t>> holders_of;

    /// By holder: its position among this rank's coarse cells, or after them if it is another's.
    Array<unsigned int> places;
    std::size_t n_places;

    static constexpr unsigned int same = ~0U;
    struct Descent
    {
      unsigned int holder;
      unsigned int kinship;
    };
    Array<Descent> descents;
    std::vector<Kinship> kinships;
  };
} // namespace mlcontrol::deal_ii
