#pragma once

#include "optimize/figures/convergence_history.h"
#include "optimize/figures/diffusion_doubt.h"
#include "optimize/figures/wall_layer.h"
#include "optimize/safeguards/level_solver.h"

namespace mlcontrol
{
  /// The reported errors of the control and of J, from all levels so far. See docs/accuracy.md.
  class ErrorFigures
  {
  public:
    struct Errors
    {
      double control = 0;
      double objective = 0;
    };

    ErrorFigures(const Problem &problem, const SolverSettings &settings);

    /// Takes in a level that is so many halvings finer than the last.
    void add_level(const SolvedLevel &solved,
                   const Inheritance &inheritance,
                   double n_halvings,
                   const Readings &readings,
                   const std::optional<ErrorEstimate> &estimate);

    /// For the last level.
    std::optional<DiffusionDoubt> doubt;

    std::optional<double> control_error(bool is_final = true) const;
    std::optional<double> objective_error() const;
    std::vector<std::string> warnings() const;

  private:
    void add_change_of_objective(const DiscreteLevel &level,
                                 const Assessment &found,
                                 double n_halvings,
                                 double progress);

    const Problem &problem;
    const bool is_adaptive;
    ConvergenceHistory control;
    ConvergenceHistory objective;

    /// Of gross_change().
    ConvergenceHistory gross_objective;
    WallLayer wall_layer;

    /// Of the last level.
    double last_objective = 0;
    double control_norm = 0;
    double gross_per_net = 1;
    Errors residuals;
    std::optional<double> least_control_error;
    std::optional<Coordinates> unsettled_place;
    Oscillation oscillation;
    Errors of_penalties;
  };
} // namespace mlcontrol
