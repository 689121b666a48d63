#pragma once

#include "discretization/seam/discretization.h"
#include "optimize/policy/settings.h"

namespace mlcontrol
{
  struct RefinementStep
  {
    /// Of an adaptive step, as many as would give its growth in cells.
    double n_halvings;

    /// The distance between the solutions on the two levels, in units of the finer one's error.
    double change_per_error;
  };

  /// These add a level, for a control of this order.
  RefinementStep refine_uniformly(Discretization &levels, unsigned int n_halvings, double order);

  /// It goes everywhere if there is no estimate. Nothing if no further level fits.
  std::optional<RefinementStep> refine_adaptively(Discretization &levels,
                                                  const RefinementSettings &settings,
                                                  double order,
                                                  const std::optional<ErrorEstimate> &estimate);

  /// The largest indicators: enough to carry a share of the sum, and a least share of the cells.
  std::vector<char> mark_cells(const std::vector<double> &indicators,
                               double share_of_sum,
                               double least_share_of_cells,
                               const Communicator &ranks);
} // namespace mlcontrol
