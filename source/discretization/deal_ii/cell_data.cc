#include "discretization/deal_ii/cell_data.h"

#include <deal.II/lac/lapack_templates.h>

#include <algorithm>
#include <cmath>

namespace mlcontrol::deal_ii
{
  namespace
  {
    /// Calls work(n), with n known to the compiler if it is one of the sizes.
    template <unsigned int... sizes, typename Work>
    void with_size_among(const unsigned int n, const Work &work)
    {
      if (!((n == sizes && (work(std::integral_constant<unsigned int, sizes>()), true)) || ...))
        work(n);
    }

    /// The numbers of nodes and of quadrature points for which loops are short.
    template <typename Work>
    void with_size(const unsigned int n, const Work &work)
    {
      with_size_among<3, 4, 6, 7, 8, 9, 10, 14, 16, 25, 27>(n, work);
    }
  } // namespace

  void evaluate_at_points(const double *shape_values,
                          const unsigned int n_points,
                          const unsigned int *nodes,
                          const unsigned int n_nodes,
                          const Vector &function,
                          double *values)
  {
    with_size(n_points, [&](const auto n) {
      std::fill_n(values, n, 0.);
      for (unsigned int i = 0; i < n_nodes; ++i)
        {
          const double coefficient = function[nodes[i]];
#pragma omp simd
          for (unsigned int q = 0; q < n; ++q)
            values[q] += coefficient * shape_values[i * n + q];
        }
    });
  }

  void add_integrals(const double *shape_values,
                     const unsigned int n_points,
                     const unsigned int *nodes,
                     const unsigned int n_nodes,
                     const double *integrand,
                     Vector &load)
  {
    with_size(n_points, [&](const auto n) {
      for (unsigned int i = 0; i < n_nodes; ++i)
        {
          double sum = 0;
#pragma omp simd reduction(+ : sum)
          for (unsigned int q = 0; q < n; ++q)
            sum += integrand[q] * shape_values[i * n + q];
          load[nodes[i]] += sum;
        }
    });
  }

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
    constexpr unsigned int least_size_for_blas = 12;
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
      for (unsigned int k = 0; k < n_terms; ++k)
        for (unsigned int i = 0; i < n_rows; ++i)
          if (const double factor = left[k * n_rows + i]; factor != 0)
            {
              double *row = result + i * n;
              const double *terms = right + k * n;
#pragma omp simd
              for (unsigned int j = 0; j < n; ++j)
                row[j] += factor * terms[j];
            }
    });
  }

  void add_product(const CellMatrices &matrices,
                   const bool annihilates_constants,
                   const CellNodes &nodes,
                   const Vector &function,
                   Vector &load)
  {
    std::vector<double> local(nodes.width);
    with_size(nodes.width, [&](const auto n) {
      for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell)
        {
          const unsigned int *indices = nodes[cell];
          const double offset = annihilates_constants ? function[indices[0]] : 0;
          for (unsigned int j = 0; j < n; ++j)
            local[j] = function[indices[j]] - offset;
          const double *row = matrices[cell];
          for (unsigned int i = 0; i < n; ++i, row += n)
            {
              double sum = 0;
#pragma omp simd reduction(+ : sum)
              for (unsigned int j = 0; j < n; ++j)
                sum += row[j] * local[j];
              load[indices[i]] += sum;
            }
        }
    });
  }

  void add_transposed_product(const CellMatrices &matrices,
                              const CellNodes &nodes,
                              const Vector &function,
                              Vector &load)
  {
    std::vector<double> local(nodes.width);
    for (std::size_t cell = 0; cell < nodes.n_cells(); ++cell)
      {
        evaluate_at_points(matrices[cell], nodes.width, nodes[cell], nodes.width, function,
                           local.data());
        for (unsigned int i = 0; i < nodes.width; ++i)
          load[nodes[cell][i]] += local[i];
      }
  }

  unsigned int n_rows_of(const CellMatrices &matrices)
  {
    return static_cast<unsigned int>(std::lround(std::sqrt(matrices.width)));
  }

  bool are_symmetric(const CellMatrices &matrices)
  {
    const unsigned int n = n_rows_of(matrices);
    for (std::size_t cell = 0; cell < matrices.n_cells(); ++cell)
      {
        const double *a = matrices[cell];
        for (unsigned int i = 0; i < n; ++i)
          for (unsigned int j = 0; j < i; ++j)
            if (std::abs(a[i * n + j] - a[j * n + i]) >
                1e-11 * (std::abs(a[i * n + i]) + std::abs(a[j * n + j]) + std::abs(a[i * n + j])))
              return false;
      }
    return true;
  }

  CellMatrices transposed(CellMatrices matrices)
  {
    const unsigned int n = n_rows_of(matrices);
    for (std::size_t cell = 0; cell < matrices.n_cells(); ++cell)
      for (unsigned int i = 0; i < n; ++i)
        for (unsigned int j = 0; j < i; ++j)
          std::swap(matrices[cell][i * n + j], matrices[cell][j * n + i]);
    return matrices;
  }
} // namespace mlcontrol::deal_ii
