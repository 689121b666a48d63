#pragma once

#include "optimize/methods/level.h"

namespace mlcontrol
{
  struct Correction
  {
    Iterate x;

    /// Of the small problem.
    unsigned int dimension = 0;
    NewtonResult newton = {};
  };

  /**
   * One correction step of Gong, Xie and Yan: Algorithm 3.1, or with Reaction::lagged
   * Algorithm 4.1. It takes x = (y, p), whose control is u = U(p), to a better iterate on the same
   * level. V_H is the space `coarse` of the Ladder. If the state equation cannot be solved, the
   * result has no dimension.
   */
  Correction correct(Level &level, unsigned int coarse, Iterate x, const Effort &effort);

  /// Its step 3 alone, from ŷ and p̂ themselves.
  Correction correct_response(Level &level, unsigned int coarse, Iterate hat, const Effort &effort);

  /// A further one, whose steps 1 and 2 have been done for the bound. It keeps the iterate in the
  /// small space, and so builds on the corrections before it. A brief point gives up its iterate.
  Correction
  correct_again(Level &level, unsigned int coarse, Assessment &point, const Effort &effort);
} // namespace mlcontrol
