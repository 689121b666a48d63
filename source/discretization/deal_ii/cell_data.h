#pragma once

#include "discretization/spaces/space.h"

namespace mlcontrol::deal_ii
{
  /// The same number of values for each of this rank's cells: its nodes', or a matrix by rows.
  template <typename T>
  class CellData
  {
  public:
    CellData(const std::size_t n_cells, const unsigned int width)
      : width(width)
      , values(n_cells * width)
    {
    }

    unsigned int width;
    Array<T> values;

    std::size_t n_cells() const { return width == 0 ? 0 : values.size() / width; }
    T *operator[](const std::size_t cell) { return &values[cell * width]; }
    const T *operator[](const std::size_t cell) const { return &values[cell * width]; }
  };

  using CellNodes = CellData<unsigned int>;
  using CellMatrices = CellData<double>;

  /// These take the shape values φ_i(x_q) of a cell's nodes, with q running fastest.
  void evaluate_at_points(const double *shape_values,
                          unsigned int n_points,
                          const unsigned int *nodes,
                          unsigned int n_nodes,
                          const Vector &function,
                          double *values);
  void add_integrals(const double *shape_values,
                     unsigned int n_points,
                     const unsigned int *nodes,
                     unsigned int n_nodes,
                     const double *integrand,
                     Vector &load);

  void transpose(const double *matrix, unsigned int n_rows, unsigned int n_columns, double *result);

  /// result += leftᵀ right, for tables of `n_terms` rows. FullMatrix is slow for small ones.
  void add_transposed_product(const double *left,
                              unsigned int n_left_columns,
                              const double *right,
                              unsigned int n_right_columns,
                              unsigned int n_terms,
                              double *result);

  /**
   * Adds each cell's matrix times a function to the nodes of that cell. A matrix that annihilates
   * constants gets differences, which spares the rounding errors of a large offset.
   */
  void add_product(const CellMatrices &matrices,
                   bool annihilates_constants,
                   const CellNodes &nodes,
                   const Vector &function,
                   Vector &load);
  void add_transposed_product(const CellMatrices &matrices,
                              const CellNodes &nodes,
                              const Vector &function,
                              Vector &load);

  unsigned int n_rows_of(const CellMatrices &matrices);

  /// Up to rounding, on this rank.
  bool are_symmetric(const CellMatrices &matrices);
  CellMatrices transposed(CellMatrices matrices);
} // namespace mlcontrol::deal_ii
