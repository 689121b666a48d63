#include "discretization/deal_ii/cell_matrices.h"

#include "discretization/deal_ii/small_products.h"

#include <cmath>
#include <map>

namespace mlcontrol::deal_ii
{
  CellMatrices::CellMatrices(const std::size_t n_cells, const unsigned int n_rows)
    : rows(n_rows)
    , numbers(n_cells)
    , values(n_entries())
  {
  }

  double *CellMatrices::writable(const std::size_t cell)
  {
    if (is_shared(cell))
      {
        // Where many differ, all may. Memory that is reserved and never touched costs nothing.
        if (values.size() == values.capacity() && 16 * has_several_cells.size() > n_cells())
          values.reserve(values.size() + n_cells() * n_entries());
        values.resize(values.size() + n_entries());
        std::copy_n((*this)[cell], n_entries(), &values[values.size() - n_entries()]);
        numbers[cell] = has_several_cells.size();
        has_several_cells.push_back(false);
      }
    return &values[numbers[cell] * n_entries()];
  }

  void CellMatrices::add(const std::size_t cell, const double factor, const double *matrix)
  {
    double *entries = writable(cell);
    for (std::size_t e = 0, n = n_entries(); e < n; ++e)
      entries[e] += factor * matrix[e];
  }

  void CellMatrices::share(const std::size_t cell, const std::size_t other)
  {
    has_several_cells[numbers[cell] = numbers[other]] = true;
  }

  bool CellMatrices::are_symmetric(const unsigned int block_size) const
  {
    const unsigned int n = rows;
    for (const double *a = values.data(); a != values.data() + values.size(); a += n_entries())
      for (unsigned int row = 0; row < n; row += block_size)
        for (unsigned int column = 0; column <= row; column += block_size)
          {
            double size = 0;
            double skew = 0;
            for (unsigned int i = row; i < row + block_size; ++i)
              for (unsigned int j = column; j < column + block_size && j <= i; ++j)
                {
                  size = std::max(size, std::abs(a[i * n + j]));
                  skew = std::max(skew, std::abs(a[i * n + j] - a[j * n + i]));
                }
            if (skew > 2e-11 * size)
              return false;
          }
    return true;
  }

  void CellMatrices::add_product(const Orientation orientation,
                                 const CellNodes &nodes,
                                 const Vector &function,
                                 Vector &load,
                                 const bool annihilate_constants) const
  {
    const double *x = function.data();
    double *y = load.data();
    std::vector<double> local(rows);
    with_size(rows, [&](const auto n) {
      for (std::size_t cell = 0; cell < numbers.size(); ++cell)
        {
          if (is_zero(cell))
            continue;
          const unsigned int *indices = &nodes.values[cell * n];
          const double *matrix = &values[std::size_t(numbers[cell]) * n * n];
          const double offset = annihilate_constants ? x[indices[0]] : 0;
          const auto value = [&](const unsigned int i) { return x[indices[i]] - offset; };
          if (orientation == Orientation::transposed)
            {
              combine_rows(matrix, n, n, value,
                           [&](const unsigned int j, const double sum) { y[indices[j]] += sum; });
              continue;
            }
          for (unsigned int j = 0; j < n; ++j)
            local[j] = value(j);
          for (unsigned int i = 0; i < n; ++i, matrix += n)
            {
              double sum = 0;
#pragma omp simd reduction(+ : sum)
              for (unsigned int j = 0; j < n; ++j)
                sum += matrix[j] * local[j];
              y[indices[i]] += sum;
            }
        }
    });
  }

  void CellMatrices::add_absolute_row_sums(const CellNodes &nodes,
                                           Vector &sums,
                                           const std::optional<unsigned int> block_size) const
  {
    const unsigned int size = block_size.value_or(rows);
    Vector of_rows(values.size() / rows);
    std::vector<double> units(rows / size, 1.);
    for (std::size_t first = 0; first < of_rows.size(); first += rows)
      {
        const double *matrix = &values[first * rows];
        for (unsigned int b = 0; size < rows && b < units.size(); ++b)
          units[b] = std::sqrt(std::abs(matrix[std::size_t(b) * size * (rows + 1)]));
        for (unsigned int i = 0; i < rows; ++i)
          for (unsigned int b = 0; b < units.size(); ++b)
            {
              const double *entries = matrix + i * rows + b * size;
              double sum = 0;
              for (unsigned int j = 0; j < size; ++j)
                sum += std::abs(entries[j]);
              const double own = units[i / size];
              of_rows[first + i] += own > 0 && units[b] > 0 ? own / units[b] * sum : sum;
            }
      }
    for (std::size_t cell = 0; cell < n_cells(); ++cell)
      for (unsigned int i = 0; i < rows; ++i)
        sums[nodes[cell][i]] += of_rows[std::size_t(numbers[cell]) * rows + i];
  }

  CellMatrices sum(const CellMatrices &a, const double factor, const CellMatrices &b)
  {
    CellMatrices result(a.n_cells(), a.n_rows());
    std::map<std::pair<unsigned int, unsigned int>, std::size_t> first_cells = {};
    for (std::size_t cell = 0; cell < a.n_cells(); ++cell)
      {
        const std::size_t first =
          a.is_shared(cell) && b.is_shared(cell) ?
            first_cells.try_emplace({a.number(cell), b.number(cell)}, cell).first->second :
            cell;
        if (first != cell)
          result.share(cell, first);
        if (first == cell && !a.is_zero(cell))
          result.add(cell, 1, a[cell]);
        if (first == cell && !b.is_zero(cell))
          result.add(cell, factor, b[cell]);
      }
    return result;
  }
} // namespace mlcontrol::deal_ii
