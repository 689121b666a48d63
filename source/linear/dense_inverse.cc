#include "linear/dense_inverse.h"

#include <deal.II/lac/lapack_full_matrix.h>

namespace mlcontrol
{
  std::vector<Vector> inverse(const std::vector<Vector> &rows)
  {
    const std::size_t n = rows.size();
    if (n == 0 || std::any_of(rows.begin(), rows.end(),
                              [](const Vector &row) { return !std::isfinite(max_norm(row)); }))
      return {};
    dealii::LAPACKFullMatrix<double> matrix(n);
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        matrix(i, j) = rows[i][j];
    try
      {
        matrix.invert();
      }
    catch (const dealii::ExceptionBase &)
      {
        return {};
      }
    std::vector<Vector> result(n, Vector(n));
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        result[i][j] = matrix(i, j);
    return result;
  }

  Vector product(const std::vector<Vector> &rows, const Vector &x)
  {
    Vector result(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      result[i] = dot(rows[i].data(), x.data(), x.size());
    return result;
  }
} // namespace mlcontrol
