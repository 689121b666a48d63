#include "optimize/elliptic_solver.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    constexpr unsigned int most_iterations = 3000;
    constexpr std::size_t most_calibration_nodes = 3000;
    constexpr double calibration_accuracy = 1e-6;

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

  EllipticSolver::EllipticSolver(const Discretization &levels,
                                 const LinearSolver kind,
                                 const double inherited_eigenvalue)
    : levels(levels)
    , space(levels.finest())
    , kind(kind)
    , calibrates(space.n_nodes() <= most_calibration_nodes || levels.top() <= 1)
    , eigenvalue(calibrates ? 1 : inherited_eigenvalue)
  {
  }

  bool EllipticSolver::fits_preconditioner(const Vector &new_shift) const
  {
    if (!preconditioner)
      return false;
    const double floor = 0.01 * space.max_norm(shift);
    bool differs = false;
    for (std::size_t i = 0; i < shift.size(); ++i)
      differs |= std::abs(new_shift[i] - shift[i]) > 0.2 * shift[i] + floor;
    return !space.ranks.any(differs);
  }

  bool EllipticSolver::set_operator(const Matrix &new_matrix)
  {
    // A stiffness matrix has no row sums, so these are the lumped reaction.
    matrix = &new_matrix;
    Vector new_shift = new_matrix.row_sums();
    for (double &entry : new_shift)
      entry = std::abs(entry);
    const double size = space.max_norm(new_shift);
    if (!std::isfinite(size) || (size == 0 && !space.ranks.any(!space.dirichlet_nodes().empty())))
      return false;

    if (!fits_preconditioner(new_shift))
      {
        shift = std::move(new_shift);
        preconditioner.reset();
        preconditioner = levels.precondition(new_matrix, kind);
      }
    return preconditioner != nullptr;
  }

  std::optional<Vector> EllipticSolver::solve(Vector load, double accuracy)
  {
    const double size = space.max_norm(load);
    if (!std::isfinite(size))
      return std::nullopt;
    Vector x = space.zero_vector();
    if (size < std::numeric_limits<double>::min())
      return x;
    accuracy = calibrates ? std::min(accuracy, calibration_accuracy) : accuracy;

    Vector &r = load;
    scale(r, 1 / size);
    Vector z = space.zero_vector();
    preconditioner->vmult(z, r);
    Vector direction = z;
    double rz = space.dot(r, z);
    double beta = 0;
    LanczosMatrix lanczos;
    ++work_done.n_solves;
    for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
      {
        ++work_done.n_iterations;
        matrix->vmult(z, direction);
        const double alpha = rz / space.dot(direction, z);
        if (!std::isfinite(alpha))
          return std::nullopt;
        add(x, alpha, direction);
        add(r, -alpha, z);
        preconditioner->vmult(z, r);

        lanczos.append(alpha, beta);
        eigenvalue = lanczos.lowered(eigenvalue);
        if (std::sqrt(space.dot(z, z)) <= accuracy * eigenvalue * std::sqrt(space.dot(x, x)))
          {
            // The preconditioned residual is at hand, and worth most of another iteration.
            add(x, std::clamp(alpha, 0., 1.), z);
            scale(x, size);
            return x;
          }

        beta = space.dot(r, z) / rz;
        rz *= beta;
        for (std::size_t i = 0; i < z.size(); ++i)
          direction[i] = z[i] + beta * direction[i];
      }
    return std::nullopt;
  }
} // namespace mlcontrol
