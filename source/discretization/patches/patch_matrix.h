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

  /// A stored symmetric matrix. It needs no column indices, since all patches share theirs.
  template <typename Number>
  class PatchMatrix
  {
  public:
    /// Stores factor × source.
    PatchMatrix(const Level &level, const MatrixSource &source, double factor = 1);

    const PackOf<Number> *entries(const unsigned int batch) const
    {
      return &values[std::size_t(batch) * level->patch.n_entries()];
    }

    /// load = A function
    void vmult(Number *load, const Number *function) const;

    std::size_t n_bytes() const { return values.size() * sizeof(PackOf<Number>); }

  private:
    const Level *level;
    Array<PackOf<Number>> values;
  };

  inline MatrixSource source_of(const PatchMatrix<double> &matrix)
  {
    return [&matrix](const unsigned int batch) { return matrix.entries(batch); };
  }

  /// The load A 1: of a mass matrix, its lumped diagonal.
  Vector row_sums(const Level &level, const MatrixSource &matrix);

  /// A diagonal D with A ≤ D, and zero at the constrained nodes.
  Vector absolute_row_sums(const Level &level, const MatrixSource &matrix);
} // namespace mlcontrol::patches
