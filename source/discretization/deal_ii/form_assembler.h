#pragma once

#include "discretization/deal_ii/sweep.h"

namespace mlcontrol::deal_ii
{
  /// Adds pieces to their cells' matrices: for each coupling, integrand × slot of φ_i × slot of
  /// φ_j.
  class FormAssembler
  {
  public:
    FormAssembler(const std::vector<Coupling> &couplings, const Slots &slots, unsigned int n_nodes);

    /// The tables are those of Rules. Without the gradients, couplings that need them are left out.
    void add(const IntegratedPiece &at,
             const double *shape_values,
             const double *unit_gradients,
             double *matrix);

  private:
    /// The couplings from one component to another, by the kind of their row.
    struct Block
    {
      unsigned int row;
      unsigned int column;
      std::array<std::vector<unsigned int>, 4> couplings;
    };

    /// The values or one derivative of all shape functions, point by point.
    double *table(const unsigned int kind) { return &tables[kind * table_size]; }
    void
    tabulate(const IntegratedPiece &at, const double *shape_values, const double *unit_gradients);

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
    std::vector<Block> blocks;

    std::size_t table_size = 0;
    std::vector<double> tables;
    std::vector<double> weighted;
    std::vector<double> product;
  };
} // namespace mlcontrol::deal_ii
