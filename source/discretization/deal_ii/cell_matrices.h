#pragma once

#include "discretization/deal_ii/cell_data.h"
#include "linear/linear_operator.h"
#include <optional>

namespace mlcontrol::deal_ii
{
  /// A square matrix by rows for each of this rank's cells. Congruent cells with the same
  /// coefficients share theirs, which spares its memory and all work on it but the products.
  class CellMatrices
  {
  public:
    /// All of them zero.
    CellMatrices(std::size_t n_cells, unsigned int n_rows);

    std::size_t n_cells() const { return numbers.size(); }
    unsigned int n_rows() const { return rows; }
    std::size_t n_entries() const { return std::size_t(rows) * rows; }

    /// Valid until the next change of any.
    const double *operator[](const std::size_t cell) const
    {
      return &values[numbers[cell] * n_entries()];
    }
    double *writable(std::size_t cell);
    void add(std::size_t cell, double factor, const double *matrix);

    /// Cells with the same number have the same matrix.
    unsigned int number(const std::size_t cell) const { return numbers[cell]; }
    bool is_zero(const std::size_t cell) const { return numbers[cell] == 0; }
    bool is_shared(const std::size_t cell) const { return has_several_cells[numbers[cell]]; }

    /// Gives a cell the matrix of another.
    void share(std::size_t cell, std::size_t other);
    void keep_first(const std::size_t n_cells) { numbers.resize(n_cells); }

    /// Calls change(matrix) once for each that is not zero.
    template <typename Change>
    void change_each(const Change &change)
    {
      for (std::size_t first = n_entries(); first < values.size(); first += n_entries())
        change(&values[first]);
    }

    /// On this rank, and up to the rounding within each component's blocks of this size.
    bool are_symmetric(unsigned int block_size) const;

    /**
     * Adds each cell's matrix times a function to the nodes of that cell. The transposed product is
     * the faster one. Matrices that annihilate constants get differences, which spares the rounding
     * errors of a large offset.
     */
    void add_product(Orientation orientation,
                     const CellNodes &nodes,
                     const Vector &function,
                     Vector &load,
                     bool annihilate_constants = false) const;

    /// Adds the sum of the magnitudes in each row to its node. Given the size of a component's
    /// block, the columns are weighted so that the components' units do not matter. Either sum
    /// bounds the matrix.
    void add_absolute_row_sums(const CellNodes &nodes,
                               Vector &sums,
                               std::optional<unsigned int> block_size = {}) const;

  private:
    unsigned int rows;
    Array<unsigned int> numbers;
    std::vector<bool> has_several_cells = {true};
    Vector values;
  };

  /// a + factor × b
  CellMatrices sum(const CellMatrices &a, double factor, const CellMatrices &b);
} // namespace mlcontrol::deal_ii
