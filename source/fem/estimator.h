#pragma once

#include "fem/sampled_problem.h"

namespace mlcontrol
{
  struct ErrorEstimate
  {
    /// Of the errors in the energy norm, up to a constant.
    double state = 0;
    double adjoint = 0;
    /// Of both together, each relative to its function's norm.
    double relative = 0;
    /// The share of each of this rank's cells in relative².
    std::vector<double> indicators;
  };

  /**
   * The residual estimator on a level whose macro cells are not subdivided. For the state,
   *
   *     η²_T = h²/κ ‖f + u - φ(y) + div σ‖²_T + Σ h/κ ‖q + u - σ·n‖²_flux + ½ Σ h/κ
   * ‖[σ·n]‖²_interior,
   *
   * where σ interpolates κ∇y at the cell's quadrature points. The adjoint's is alike.
   */
  ErrorEstimate estimate_error(const SampledProblem &data,
                               const Iterate &solution,
                               const std::vector<FacePiece> &interior_faces);
} // namespace mlcontrol
