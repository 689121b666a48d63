#pragma once

#include "discretization/seam/discretization.h"
#include "optimize/policy/settings.h"

namespace mlcontrol
{
  /**
   * With a Control::gain that holds a controlled wall at its value to seven digits, and is no
   * larger, for the sake of rounding. The data tells it for a linear flux. For another, it takes
   * solutions on the coarse mesh.
   */
  Problem with_fitted_gain(Problem problem,
                           const CoarseMesh &mesh,
                           const SolverSettings &settings,
                           const Communicator &ranks);
} // namespace mlcontrol
