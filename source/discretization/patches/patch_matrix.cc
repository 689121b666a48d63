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
    const unsigned int n = level.patch.n_entries();
    values.reserve(std::size_t(level.n_batches()) * n);
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        values.resize(values.size() + n);
        if (const Pack *local = source(batch))
          std::transform(local, local + n, values.end() - n, [factor](const Pack entry) {
            return __builtin_convertvector(factor * entry, PackOf<Number>);
          });
      }
  }

  template <typename Number>
  void PatchMatrix<Number>::vmult(Number *load, const Number *function) const
  {
    Array<PackOf<Number>> x(level->patch.n_nodes());
    Array<PackOf<Number>> y(level->patch.n_nodes());

    for (unsigned int batch = 0; batch < level->n_batches(); ++batch)
      {
        level->gather(batch, function, x.data());
        level->patch.multiply<Number>(entries(batch), x.data(), y.data());
        level->clear_untouched(batch, load);
        level->scatter_add(batch, y.data(), load);
      }
    level->finish_load(load);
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
