#pragma once

#include "discretization/discretization.h"
#include "optimize/settings.h"

namespace mlcontrol
{
  /**
   * Takes one refinement step; an adaptive one goes everywhere if there is no estimate. Returns the
   * distance between the solutions on the two levels, in units of the finer one's error; nothing if
   * no further level is wanted.
   */
  std::optional<double> add_next_level(Discretization &levels,
                                       const SolverSettings &settings,
                                       const std::optional<ErrorEstimate> &estimate);

  /// The largest indicators: enough to carry a share of the sum, and a least share of the cells.
  std::vector<char> mark_cells(const std::vector<double> &indicators,
                               double share_of_sum,
                               double least_share_of_cells,
                               const Communicator &ranks);
} // namespace mlcontrol
