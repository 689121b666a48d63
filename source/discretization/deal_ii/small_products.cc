#include "discretization/deal_ii/small_products.h"

#include <deal.II/lac/lapack_templates.h>

namespace mlcontrol::deal_ii
{
  void transpose(const double *matrix,
                 const unsigned int n_rows,
                 const unsigned int n_columns,
                 double *result)
  {
    for (unsigned int i = 0; i < n_rows; ++i)
      for (unsigned int j = 0; j < n_columns; ++j)
        result[j * n_rows + i] = matrix[i * n_columns + j];
  }

  void add_transposed_product(const double *left,
                              const unsigned int n_rows,
                              const double *right,
                              const unsigned int n_columns,
                              const unsigned int n_terms,
                              double *result)
  {
    constexpr unsigned int least_size_for_blas = 65;
    if (std::min(n_rows, n_columns) >= least_size_for_blas)
      {
        // BLAS takes matrices by columns, so it computes the transpose.
        const dealii::types::blas_int m = n_columns;
        const dealii::types::blas_int n = n_rows;
        const dealii::types::blas_int k = n_terms;
        const double one = 1;
        return dealii::gemm("N", "T", &m, &n, &k, &one, right, &m, left, &n, &one, result, &m);
      }
    with_size(n_columns, [&](const auto n) {
      for (unsigned int i = 0; i < n_rows; ++i)
        combine_rows(
          right, n_terms, n, [&](const unsigned int k) { return left[k * n_rows + i]; },
          [row = result + i * n](const unsigned int j, const double sum) { row[j] += sum; });
    });
  }
} // namespace mlcontrol::deal_ii
