#include "linear/gmres.h"

#include <deal.II/lac/lapack_full_matrix.h>

#include <cmath>
#include <complex>
#include <tuple>

namespace mlcontrol
{
  namespace
  {
    /// Sums over the unknowns, each in its own unit.
    struct InnerProduct
    {
      double operator()(const Unknowns &a, const Unknowns &b) const
      {
        double sum = 0;
        for (std::size_t u = 0; u < units.size(); ++u)
          sum += dot(a[u].data(), b[u].data(), layout.n_owned) / units[u] / units[u];
        return layout.ranks.sum(sum);
      }

      const NodeExchange &layout;
      std::vector<double> units;
    };

    void add_each(Unknowns &x, const double a, const Unknowns &v)
    {
      for (std::size_t u = 0; u < x.size(); ++u)
        add(x[u], a, v[u]);
    }

    struct Basis
    {
      /// By modified Gram-Schmidt. Returns the vector's coefficients.
      std::vector<double> append(Unknowns next)
      {
        std::vector<double> coefficients;
        for (const Unknowns &known : vectors)
          add_each(next, -coefficients.emplace_back(product(next, known)), known);
        const double norm = coefficients.emplace_back(std::sqrt(product(next, next)));
        for (Vector &unknown : next)
          scale(unknown, norm > 0 ? 1 / norm : 0);
        vectors.push_back(std::move(next));
        return coefficients;
      }

      Unknowns combine(const std::vector<double> &coefficients) const
      {
        Unknowns sum;
        for (const Vector &unknown : vectors[0])
          sum.push_back(scaled(unknown, coefficients[0]));
        for (std::size_t i = 1; i < coefficients.size(); ++i)
          add_each(sum, coefficients[i], vectors[i]);
        return sum;
      }

      const InnerProduct &product;
      std::vector<Unknowns> vectors = {};
    };

    /// The least-squares problem of one cycle, which Givens rotations keep triangular.
    class Hessenberg
    {
    public:
      explicit Hessenberg(const double first_residual)
        : first_residual(first_residual)
        , load{first_residual}
      {
      }

      /// Returns the norm of the residual.
      double append(std::vector<double> column)
      {
        given.push_back(column);
        const std::size_t k = rotations.size();
        for (std::size_t i = 0; i < k; ++i)
          rotate(rotations[i], column[i], column[i + 1]);
        const double length = std::hypot(column[k], column[k + 1]);
        rotations.push_back({column[k] / length, column[k + 1] / length});
        column[k] = length;
        rotated.push_back(std::move(column));
        load.push_back(0);
        rotate(rotations[k], load[k], load[k + 1]);
        return std::abs(load[k + 1]);
      }

      std::vector<double> solve() const
      {
        std::vector<double> x(load.begin(), load.end() - 1);
        for (std::size_t j = x.size(); j-- > 0;)
          {
            x[j] /= rotated[j][j];
            for (std::size_t i = 0; i < j; ++i)
              x[i] -= rotated[j][i] * x[j];
          }
        return x;
      }

      /// In the basis.
      std::vector<double> residual(const std::vector<double> &x) const
      {
        std::vector<double> result(x.size() + 1);
        result[0] = first_residual;
        for (std::size_t j = 0; j < x.size(); ++j)
          for (std::size_t i = 0; i < j + 2; ++i)
            result[i] -= given[j][i] * x[j];
        return result;
      }

      double least_eigenvalue() const
      {
        const std::size_t n = given.size();
        dealii::LAPACKFullMatrix<double> matrix(n);
        for (std::size_t j = 0; j < n; ++j)
          for (std::size_t i = 0; i < std::min(j + 2, n); ++i)
            matrix(i, j) = given[j][i];
        matrix.compute_eigenvalues();
        double least = 1;
        for (std::size_t i = 0; i < n; ++i)
          least = std::min(least, std::abs(matrix.eigenvalue(i)));
        return least;
      }

    private:
      using Rotation = std::array<double, 2>;

      static void rotate(const Rotation &by, double &a, double &b)
      {
        std::tie(a, b) = std::pair(by[0] * a + by[1] * b, by[0] * b - by[1] * a);
      }

      double first_residual;
      std::vector<std::vector<double>> given;
      std::vector<std::vector<double>> rotated;
      std::vector<Rotation> rotations;
      std::vector<double> load;
    };
  } // namespace

  GmresResult gmres(const std::function<Unknowns(const Unknowns &)> &preconditioned_operator,
                    Unknowns preconditioned_load,
                    const NodeExchange &layout,
                    const double reduction,
                    const unsigned int most_iterations)
  {
    constexpr double failed = std::numeric_limits<double>::infinity();
    std::vector<double> sizes;
    for (const Vector &load : preconditioned_load)
      sizes.push_back(layout.ranks.max(max_norm(load)));
    const double largest = *std::max_element(sizes.begin(), sizes.end());
    if (largest == 0 || !std::isfinite(largest))
      return {std::move(preconditioned_load), 0, largest == 0 ? 0 : failed};
    std::replace(sizes.begin(), sizes.end(), 0., largest);
    const InnerProduct product{layout, sizes};
    const double first_norm = std::sqrt(product(preconditioned_load, preconditioned_load));
    GmresResult result{{}, 0, 1};
    const auto goes_on = [&] {
      return result.reduction > reduction && result.n_iterations < most_iterations;
    };
    for (Unknowns residual = std::move(preconditioned_load);;)
      {
        Basis basis{product};
        Hessenberg hessenberg(basis.append(std::move(residual)).back());
        do
          {
            ++result.n_iterations;
            result.reduction =
              hessenberg.append(basis.append(preconditioned_operator(basis.vectors.back()))) /
              first_norm;
            if (!std::isfinite(result.reduction))
              return {std::move(basis.vectors[0]), result.n_iterations, failed};
          }
        while (goes_on() && basis.vectors.size() <= GmresResult::restart_length);

        result.least_eigenvalue = std::min(result.least_eigenvalue, hessenberg.least_eigenvalue());
        const std::vector<double> coefficients = hessenberg.solve();
        residual = goes_on() ? basis.combine(hessenberg.residual(coefficients)) : Unknowns();
        basis.vectors.pop_back();
        if (result.solution.empty())
          result.solution = basis.combine(coefficients);
        else
          add_each(result.solution, 1, basis.combine(coefficients));
        if (!goes_on())
          return result;
      }
  }
} // namespace mlcontrol
