#pragma once

#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  /**
   * States to start from, for laws that are undefined or singular at 0. The first always exists,
   * and is the user's or near the desired state. Unless the user chose, there follow a Dirichlet
   * value, and the constant at which sources, reactions and fluxes are in balance.
   */
  constexpr unsigned int n_natural_guesses = 3;
  std::optional<Iterate> natural_guess(const StationaryLevel &level, unsigned int number);
} // namespace mlcontrol
