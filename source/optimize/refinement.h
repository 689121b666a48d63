#pragma once

#include "discretization/discretization.h"
#include "optimize/settings.h"

namespace mlcontrol
{
  /// Of the control's L² error in the mesh size: the degree plus 1, unless the control is too rough
  /// for that.
  double expected_order(const Problem &problem, const SolverSettings &settings);

  /// The same for J.
  double expected_objective_order(const Problem &problem, const SolverSettings &settings);

  /// The distance between the solutions before and after so many halvings, in units of the last
  /// error.
  double change_per_error(double order, unsigned int n_halvings);

  struct RefinementStep
  {
    /// Of an adaptive step, as many as would give its growth in cells.
    double n_halvings;

    /// The distance between the solutions on the two levels, in units of the finer one's error.
    double change_per_error;
  };

  /// An adaptive step goes everywhere if there is no estimate. Nothing if no further level fits.
  std::optional<RefinementStep> add_next_level(Discretization &levels,
                                               const RefinementSettings &settings,
                                               double order,
                                               const std::optional<ErrorEstimate> &estimate);

  /// The largest indicators: enough to carry a share of the sum, and a least share of the cells.
  std::vector<char> mark_cells(const std::vector<double> &indicators,
                               double share_of_sum,
                               double least_share_of_cells,
                               const Communicator &ranks);
} // namespace mlcontrol
