#pragma once

#include "discretization/patches/level.h"

#include <functional>

namespace mlcontrol::patches
{
  /**
   * A symmetric matrix on a level, stored or computed on demand: its entries on one batch in the
   * form that Patch describes, valid until the next call, or null where they are all zero.
   */
  using MatrixSource = std::function<const Pack *(unsigned int batch)>;

  /// A stored symmetric matrix. It needs no column indices, since all patches share theirs, and of
  /// most batches only a stencil.
  template <typename Number>
  class PatchMatrix
  {
  public:
    /// Stores factor × source.
    PatchMatrix(const Level &level, const MatrixSource &source, double factor = 1);

    /// In double precision only. The matrix must outlive the result.
    MatrixSource source() const;

    /// y = A x on one batch.
    void multiply(const unsigned int batch, const PackOf<Number> *x, PackOf<Number> *y) const
    {
      const PackOf<Number> *entries = &values[starts[batch]];
      is_stencil(batch) ? level->patch.multiply_stencil<Number>(entries, x, y) :
                          level->patch.multiply<Number>(entries, x, y);
    }

    /// load = A function
    void vmult(Number *load, const Number *function) const;

  private:
    bool is_stencil(const unsigned int batch) const
    {
      return starts[batch + 1] - starts[batch] < level->patch.n_entries();
    }

    const Level *level;
    Array<PackOf<Number>> values;
    std::vector<std::size_t> starts = {0};
  };

  template <>
  MatrixSource PatchMatrix<double>::source() const;

  /// The load A 1: of a mass matrix, its lumped diagonal.
  Vector row_sums(const Level &level, const MatrixSource &matrix);

  /// A diagonal D with A ≤ D, and zero at the constrained nodes.
  Vector absolute_row_sums(const Level &level, const MatrixSource &matrix);
} // namespace mlcontrol::patches
