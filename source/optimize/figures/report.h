#pragma once

#include "optimize/figures/determination.h"
#include "optimize/figures/error_figures.h"
#include "optimize/safeguards/level_solver.h"

namespace mlcontrol
{
  /// Turns the solved levels into a Summary, a row at a time.
  class Report
  {
  public:
    explicit Report(const Run &run);

    /// Begins the row of a level that is so many halvings finer than the last.
    void add_level(const SolvedLevel &solved,
                   const Inheritance &inheritance,
                   double n_halvings,
                   const Readings &readings,
                   const std::optional<ErrorEstimate> &estimate);

    /// This costs a second solve, so only a level that may be the last gets it. Returns
    /// DiffusionDoubt::relative, or 0 if there is no doubt.
    double check_diffusion(const std::function<Assessment()> &solve_again);

    /// Adds the row to the summary. Its error figure is more cautious if no level will follow.
    const LevelSummary &end_level(bool is_final);

    Summary finish() &&;

  private:
    const Run &run;
    ErrorFigures figures;
    std::optional<Determination> determination;
    Stopwatch stopwatch;
    LevelSummary row;
    Summary summary;
  };
} // namespace mlcontrol
