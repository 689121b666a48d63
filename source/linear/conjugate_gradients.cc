#include "linear/conjugate_gradients.h"

#include <algorithm>
#include <array>
#include <cmath>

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
          bound *= 0.9;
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

  } // namespace

  KrylovResult conjugate_gradients(const LinearOperator &matrix,
                                   const LinearOperator &preconditioner,
                                   const NodeExchange &layout,
                                   Vector load,
                                   const double accuracy,
                                   double &least_eigenvalue,
                                   const unsigned int most_iterations)
  {
    const std::size_t n = load.size();
    const std::size_t n_owned = layout.n_owned;
    Vector &residual = load;
    Vector x(n);
    Vector direction(n);
    Vector z(n);
    LanczosMatrix lanczos;
    std::array<double, 2> last{};
    for (unsigned int step = 1; step <= most_iterations; ++step)
      {
        // r·z and z·z, for z = B r.
        preconditioner.vmult(z, residual);
        std::array<double, 2> products = {dot(residual.data(), z.data(), n_owned),
                                          dot(z.data(), z.data(), n_owned)};
        layout.ranks.sum(products.data(), products.size());
        if (products[0] == 0)
          return {std::move(x), step - 1};
        const double beta = step > 1 ? products[0] / last[0] : 0;
        if (step > 1)
          add(z, beta, direction);
        direction.swap(z);

        matrix.vmult(z, direction);
        const double alpha =
          products[0] / layout.ranks.sum(dot(direction.data(), z.data(), n_owned));
        if (!std::isfinite(alpha) || alpha == 0)
          return {std::nullopt, step};
        add(x, alpha, direction);
        lanczos.append(alpha, beta);
        least_eigenvalue = lanczos.lowered(least_eigenvalue);
        if (step > 1)
          {
            const double share = std::min(std::max((1 - least_eigenvalue) / (1 + least_eigenvalue),
                                                   std::sqrt(products[1] / last[1])),
                                          1.);
            if (share * std::sqrt(products[1]) <=
                accuracy * least_eigenvalue *
                  std::sqrt(layout.ranks.sum(dot(x.data(), x.data(), n_owned))))
              return {std::move(x), step};
          }
        add(residual, -alpha, z);
        last = products;
      }
    return {std::nullopt, most_iterations};
  }
} // namespace mlcontrol
