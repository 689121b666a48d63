#pragma once

#include "problem/time_grid.h"

/// Data may change faster than the steps. These keep the levels from missing that alike.
namespace mlcontrol
{
  /// The times strictly between 0 and the end at which a part of some formulas that knows only the
  /// time jumps, as t > 5 does. Nothing if there are more than so many.
  std::optional<std::vector<double>>
  find_jumps(const std::vector<Expression> &formulas, double end, std::size_t most);

  /// About so many equal steps, but with each of some ascending times as the end of one.
  std::vector<FirstStep>
  steps_through(const std::vector<double> &times, double end, unsigned int n_steps);

  /**
   * Where a formula is linear in a function of the time alone, this replaces that on each step by
   * the nearest straight line. So a pulse or a logger's series has its whole effect, however long
   * the steps are. The line is made flatter where it would leave the function's range at a stage.
   */
  Expression with_step_means(const Expression &formula, const TimeGrid &grid);

  /// The same for a target that is a multiple of one measured series, plus anything constant in
  /// time. A squared misfit from it then lacks the mean square of what the lines leave out.
  struct SmoothedTarget
  {
    Expression lines;
    Expression variance = 0;
  };
  SmoothedTarget smoothed_target(const Expression &target, const TimeGrid &grid);
} // namespace mlcontrol
