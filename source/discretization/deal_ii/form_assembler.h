#pragma once

#include "discretization/deal_ii/sweep.h"

#include <list>

namespace mlcontrol::deal_ii
{
  /// Adds pieces to their cells' matrices: for each coupling, integrand × slot of φ_i × slot of
  /// φ_j.
  class FormAssembler
  {
  public:
    /// The matrices must be zero, and get the cells before any face.
    FormAssembler(const std::vector<Coupling> &couplings,
                  const Slots &slots,
                  CellMatrices &matrices);

    /// Without the inverse Jacobians, couplings that need gradients are left out.
    void add(const IntegratedPiece &at, const ShapeTables &shapes);

  private:
    /// The couplings from one component to another, by the kind of their row.
    struct Block
    {
      unsigned int row;
      unsigned int column;
      std::array<std::vector<unsigned int>, 4> couplings;
    };

    /// A piece's matrix, and all that it was made from: the integrands and the inverse Jacobians.
    struct Known
    {
      std::vector<double> data;
      std::vector<double> tolerances;
      std::vector<double> matrix;
      /// A whole cell that has it.
      std::optional<std::size_t> cell;
    };

    /// That of a recent piece which had the same data, or else a new one.
    Known &look_up(const IntegratedPiece &at, const ShapeTables &shapes);
    void integrate(const IntegratedPiece &at, const ShapeTables &shapes, double *matrix);

    /// The values or one derivative of all shape functions, point by point.
    double *table(const unsigned int kind) { return &tables[kind * table_size]; }
    void tabulate(const IntegratedPiece &at, const ShapeTables &shapes, unsigned int n_kinds);

    /// Σ integrand × slot of φ_j over some couplings, point by point. False if that is zero.
    bool weigh(const IntegratedPiece &at,
               const std::vector<unsigned int> &some,
               unsigned int n_kinds,
               double *result);
    void add_block(const Block &block,
                   const double *left,
                   const double *right,
                   unsigned int n_terms,
                   double *matrix);

    const std::vector<Coupling> couplings;
    const Slots slots;
    const unsigned int n_nodes;
    CellMatrices &matrices;
    std::vector<Block> blocks;

    /// By Piece::number, the latest first.
    std::vector<std::list<Known>> recent;

    std::size_t table_size = 0;
    std::vector<double> tables;
    std::vector<double> weighted;
    std::vector<double> product;
  };
} // namespace mlcontrol::deal_ii
