#include "optimize/elliptic_solver.h"

#include "linear/conjugate_gradients.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {

    constexpr std::size_t most_calibration_nodes = 3000;
    constexpr double calibration_accuracy = 1e-6;

  } // namespace

  EllipticSolver::EllipticSolver(const Discretization &levels,
                                 const LinearSolver kind,
                                 const double inherited_eigenvalue)
    : levels(levels)
    , space(levels.finest())
    , kind(kind)
    , calibrates(space.n_nodes() <= most_calibration_nodes ||
                 levels.top() <= levels.coarse_mesh_index() + 1)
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

  std::optional<Vector> EllipticSolver::solve(Vector load, const double accuracy)
  {
    const double size = space.max_norm(load);
    if (!std::isfinite(size))
      return std::nullopt;
    if (size < std::numeric_limits<double>::min())
      return space.zero_vector();

    scale(load, 1 / size);
    KrylovResult result = conjugate_gradients(
      *matrix, *preconditioner, space.layout(), std::move(load),
      calibrates ? std::min(accuracy, calibration_accuracy) : accuracy, eigenvalue);
    ++work_done.n_solves;
    work_done.n_iterations += result.n_iterations;
    if (result.solution)
      scale(*result.solution, size);
    return std::move(result.solution);
  }
} // namespace mlcontrol
