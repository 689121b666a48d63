#pragma once

#include "optimize/stationary/stationary_level.h"

namespace mlcontrol
{
  /**
   * The change of J from the level before if nothing in it cancelled.
   *
   * That change is the dual weighted residual of the level before: each of its equations'
   * residuals, weighted by what the other function has gained on this level. This is the sum of the
   * sizes of the regions' shares in it, or else what they leave unexplained: the change of the
   * quadrature, the stabilisation and the penalty.
   */
  double gross_change(const StationaryLevel &level,
                      const Iterate &before,
                      const Iterate &after,
                      unsigned int n_refinements,
                      double net_change);
} // namespace mlcontrol
