#include "discretization/patches/patch_matrix.h"

#include <algorithm>

namespace mlcontrol::patches
{
  template <typename Number>
  PatchMatrix<Number>::PatchMatrix(const Level &level,
                                   const MatrixSource &source,
                                   const double factor)
    : level(&level)
  {
    const Patch &patch = level.patch;
    Array<Pack> stencil(patch.stencil_size);
    values.reserve(std::size_t(level.n_batches()) * stencil.size());
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        const Pack *local = source(batch);
        if (local == nullptr)
          std::fill(stencil.begin(), stencil.end(), Pack{});
        const bool has_stencil = local == nullptr || (stencil.size() < patch.n_entries() &&
                                                      patch.to_stencil(local, stencil.data()));
        const Pack *first = has_stencil ? stencil.data() : local;

        // Memory that is reserved and never touched costs nothing.
        if (!has_stencil && values.capacity() < std::size_t(level.n_batches()) * patch.n_entries())
          values.reserve(std::size_t(level.n_batches()) * patch.n_entries());
        std::transform(first, first + (has_stencil ? stencil.size() : patch.n_entries()),
                       std::back_inserter(values), [factor](const Pack entry) {
                         return __builtin_convertvector(factor * entry, PackOf<Number>);
                       });
        starts.push_back(values.size());
      }
  }

  template <>
  MatrixSource PatchMatrix<double>::source() const
  {
    return [this, local = Array<Pack>(level->patch.n_entries())](
             const unsigned int batch) mutable -> const Pack * {
      if (!is_stencil(batch))
        return &values[starts[batch]];
      level->patch.from_stencil(&values[starts[batch]], local.data());
      return local.data();
    };
  }

  template <typename Number>
  void PatchMatrix<Number>::vmult(Number *load, const Number *function) const
  {
    Array<PackOf<Number>> x(level->patch.n_nodes());
    level->sum_batches<1>(
      load,
      [&](const unsigned int batch, unsigned int /*k*/, PackOf<Number> *y) {
        level->gather(batch, function, x.data());
        multiply(batch, x.data(), y);
      },
      [load](const std::size_t first, const std::size_t n, const auto &sums) {
        if (sums[0] != load + first)
          std::copy_n(sums[0], n, load + first);
      });
  }

  template class PatchMatrix<float>;
  template class PatchMatrix<double>;

  Vector row_sums(const Level &level, const MatrixSource &matrix)
  {
    Vector sums = level.zero_vector();
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      if (const Pack *local = matrix(batch))
        level.scatter_add(batch, local, sums.data());
    level.finish_load(sums.data());
    return sums;
  }

  Vector absolute_row_sums(const Level &level, const MatrixSource &matrix)
  {
    Array<Pack> sums(level.patch.n_nodes());
    return row_sums(level, [&](const unsigned int batch) {
      level.patch.absolute_row_sums(matrix(batch), sums.data());
      return sums.data();
    });
  }
} // namespace mlcontrol::patches
