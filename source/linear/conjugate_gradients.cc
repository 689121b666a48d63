#include "linear/conjugate_gradients.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace mlcontrol
{
  namespace
  {

    /// The tridiagonal matrix that the coefficients of conjugate gradients define.
    class LanczosMatrix
    {
    public:
      /// The step length, and the weight of the previous direction in this step's.
      void append(const double alpha, const double beta)
      {
        diagonal.push_back(1 / alpha + beta / last_alpha);
        squared_neighbors.push_back(beta / (last_alpha * last_alpha));
        last_alpha = alpha;
      }

      /// Lowers a bound until no eigenvalue, of either sign, is nearer to zero.
      double lowered(double bound) const
      {
        while (bound > 1e-14 && count_below(bound) != count_below(-bound))
          bound *= bound > 0.8 ? 0.99 : 0.9;
        return bound;
      }

    private:
      /// By Sturm's sequence.
      unsigned int count_below(const double value) const
      {
        unsigned int count = 0;
        double pivot = 1;
        for (std::size_t i = 0; i < diagonal.size(); ++i)
          {
            pivot = diagonal[i] - value - squared_neighbors[i] / pivot;
            count += pivot < 0 ? 1 : 0;
          }
        return count;
      }

      std::vector<double> diagonal;
      std::vector<double> squared_neighbors;
      double last_alpha = 1;
    };

    /// r·z and z·z, in one pass and one reduction.
    std::array<double, 2> products_of(const Vector &r, const Vector &z, const NodeExchange &layout)
    {
      double rz = 0;
      double zz = 0;
#pragma omp simd reduction(+ : rz, zz)
      for (std::size_t i = 0; i < layout.n_owned; ++i)
        {
          rz += r[i] * z[i];
          zz += z[i] * z[i];
        }
      std::array<double, 2> products = {rz, zz};
      layout.ranks.sum(products.data(), products.size());
      return products;
    }

    /// x = a x + b v
    void combine(Vector &x, const double a, const double b, const Vector &v)
    {
      for (std::size_t i = 0; i < x.size(); ++i)
        x[i] = a * x[i] + b * v[i];
    }
  } // namespace

  KrylovResult conjugate_gradients(const LinearOperator &matrix,
                                   const LinearOperator &preconditioner,
                                   const NodeExchange &layout,
                                   const Vector &load,
                                   const double accuracy,
                                   double &least_eigenvalue,
                                   const unsigned int most_iterations)
  {
    const auto inner_product = [&](const Vector &a, const Vector &b) {
      return layout.ranks.sum(dot(a.data(), b.data(), layout.n_owned));
    };
    Vector direction(load.size());
    preconditioner.vmult(direction, load);
    std::array<double, 2> products = products_of(load, direction, layout);
    if (products[0] == 0)
      return {Vector(load.size()), 0};

    // Most solves take one or two steps, and need x no sooner than at the end.
    Vector x;
    Vector residual;
    Vector z(load.size());
    LanczosMatrix lanczos;
    double beta = 0;
    double contraction = 1;
    bool is_indefinite = false;
    const auto share = [&] {
      return std::clamp(contraction, (1 - least_eigenvalue) / (1 + least_eigenvalue), 1.);
    };
    const auto step_suffices = [&](const double squared_size) {
      return share() * std::sqrt(products[1]) <=
             accuracy * least_eigenvalue * std::sqrt(squared_size);
    };
    for (unsigned int step = 1; step <= most_iterations; ++step)
      {
        matrix.vmult(z, direction);
        const double alpha = products[0] / inner_product(direction, z);
        is_indefinite |= alpha < 0;
        if (!std::isfinite(alpha) || alpha == 0)
          return {std::nullopt, step, is_indefinite};
        lanczos.append(alpha, beta);
        least_eigenvalue = lanczos.lowered(least_eigenvalue);

        // The first step leaves the share 1 - α λ of each eigenvector, for λ up to 1.
        if (step == 1 &&
            std::max(std::abs(1 - alpha), std::abs(1 - alpha * least_eigenvalue)) <= accuracy)
          return {scaled(std::move(direction), alpha), 1};
        if (step == 1)
          {
            residual = std::exchange(z, Vector(load.size()));
            combine(residual, -alpha, 1, load);
          }
        else
          {
            add(x, alpha, direction);
            if (step_suffices(inner_product(x, x)))
              return {std::move(x), step};
            add(residual, -alpha, z);
          }

        preconditioner.vmult(z, residual);
        const std::array<double, 2> last =
          std::exchange(products, products_of(residual, z, layout));
        contraction = std::sqrt(products[1] / last[1]);

        // With a nearly exact preconditioner, the second step is as good without a product.
        if (step == 1 && std::abs(alpha - 1) < 0.2 && share() < 0.2 &&
            step_suffices(alpha * alpha * last[1]))
          {
            combine(direction, alpha, alpha, z);
            return {std::move(direction), 2};
          }
        if (step == 1)
          x = scaled(direction, alpha);
        if (products[0] == 0)
          return {std::move(x), step};
        beta = products[0] / last[0];
        combine(direction, beta, 1, z);
      }
    return {std::nullopt, most_iterations, is_indefinite};
  }
} // namespace mlcontrol
