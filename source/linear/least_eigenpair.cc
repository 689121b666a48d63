#include "linear/least_eigenpair.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/lapack_full_matrix.h>
#include <deal.II/lac/vector.h>

namespace mlcontrol
{
  Eigenpair least_eigenpair(const std::vector<std::vector<double>> &rows)
  {
    dealii::LAPACKFullMatrix<double> matrix(rows.size());
    for (std::size_t i = 0; i < rows.size(); ++i)
      for (std::size_t j = 0; j <= i; ++j)
        matrix(i, j) = matrix(j, i) = rows[i][j];
    const double radius = 2 * matrix.linfty_norm() + 1;
    dealii::Vector<double> values;
    dealii::FullMatrix<double> vectors;
    matrix.compute_eigenvalues_symmetric(-radius, radius, 0, values, vectors);

    Eigenpair least{values[0], std::vector<double>(rows.size())};
    for (std::size_t i = 0; i < rows.size(); ++i)
      least.vector[i] = vectors(i, 0);
    return least;
  }
} // namespace mlcontrol
