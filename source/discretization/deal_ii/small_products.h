#pragma once

#include <algorithm>
#include <array>
#include <utility>

/// Products with the small dense tables of one cell. FullMatrix is slow for those.
namespace mlcontrol::deal_ii
{
  /// Calls work(n), with n known to the compiler if it is a usual number of nodes or points.
  template <typename Work, unsigned int... sizes>
  void with_size(const unsigned int n,
                 const Work &work,
                 std::integer_sequence<unsigned int, sizes...> /*usual*/)
  {
    if (!((n == sizes && (work(std::integral_constant<unsigned int, sizes>()), true)) || ...))
      work(n);
  }

  template <typename Work>
  void with_size(const unsigned int n, const Work &work)
  {
    with_size(n, work,
              std::integer_sequence<unsigned int, 3, 4, 6, 7, 8, 9, 10, 14, 16, 25, 27, 64, 125>());
  }

  /// x += factor × v
  template <typename Size>
  void add_scaled(double *x, const double factor, const double *v, const Size n)
  {
#pragma omp simd
    for (unsigned int j = 0; j < n; ++j)
      x[j] += factor * v[j];
  }

  /// Calls put(j, Σₖ factor(k) table[k][j]) for the n columns of a table.
  template <unsigned int n, typename Factor, typename Put>
  [[gnu::always_inline]] inline void combine_rows(const double *table,
                                                  const unsigned int n_rows,
                                                  std::integral_constant<unsigned int, n> /*n*/,
                                                  const Factor &factor,
                                                  const Put &put)
  {
    // The sums stay in the registers.
    std::array<double, n> sums{};
    for (unsigned int k = 0; k < n_rows; ++k, table += n)
      {
        const double weight = factor(k);
#pragma omp simd
        for (unsigned int j = 0; j < n; ++j)
          sums[j] += weight * table[j];
      }
    for (unsigned int j = 0; j < n; ++j)
      put(j, sums[j]);
  }

  template <typename Factor, typename Put>
  void combine_rows(const double *table,
                    const unsigned int n_rows,
                    const unsigned int n,
                    const Factor &factor,
                    const Put &put)
  {
    std::array<double, 64> sums;
    for (unsigned int first = 0; first < n; first += sums.size())
      {
        const unsigned int size = std::min<unsigned int>(n - first, sums.size());
        std::fill_n(sums.begin(), size, 0.);
        for (unsigned int k = 0; k < n_rows; ++k)
          {
            const double weight = factor(k);
#pragma omp simd
            for (unsigned int j = 0; j < size; ++j)
              sums[j] += weight * table[k * n + first + j];
          }
        for (unsigned int j = 0; j < size; ++j)
          put(first + j, sums[j]);
      }
  }

  void transpose(const double *matrix, unsigned int n_rows, unsigned int n_columns, double *result);

  /// result += leftᵀ right, for tables of `n_terms` rows.
  void add_transposed_product(const double *left,
                              unsigned int n_left_columns,
                              const double *right,
                              unsigned int n_right_columns,
                              unsigned int n_terms,
                              double *result);
} // namespace mlcontrol::deal_ii
