#pragma once

#include "discretization/seam/discretization.h"
#include "optimize/methods/level.h"

namespace mlcontrol
{
  /// How the solution changes if the cells in which the diffusion jumps take its harmonic mean. The
  /// true one lies between the two, or near them.
  struct DiffusionDoubt
  {
    /// The cell whose means differ most.
    Coordinates place;

    /// Infinite if the other problem could not be solved.
    double control = std::numeric_limits<double>::infinity();
    double objective = std::numeric_limits<double>::infinity();

    /// The larger of the two, relative to the solution.
    double relative = std::numeric_limits<double>::infinity();
  };

  /// Nothing if there are no such cells. `solve_again` solves the finest level from its solution.
  std::optional<DiffusionDoubt> doubt_diffusion(Discretization &levels,
                                                double objective,
                                                double control_norm,
                                                const std::function<Assessment()> &solve_again);
} // namespace mlcontrol
