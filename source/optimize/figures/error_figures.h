#pragma once

#include "optimize/figures/convergence_history.h"
#include "optimize/figures/diffusion_doubt.h"

namespace mlcontrol
{
  /// The reported errors of the control and of J, from all levels so far. See docs/accuracy.md.
  class ErrorFigures
  {
  public:
    ErrorFigures(const Problem &problem, const SolverSettings &settings);

    /// Takes in a level that is so many halvings finer than the last, and asks where it has changed
    /// most if the levels do not settle.
    void add_level(const Assessment &found,
                   bool has_converged,
                   double n_halvings,
                   const std::function<Coordinates()> &place_of_change);

    /// For the last level.
    std::optional<DiffusionDoubt> doubt;

    std::optional<double> control_error(bool is_final = true) const;
    std::optional<double> objective_error() const;
    std::vector<std::string> warnings() const;

  private:
    const Problem &problem;
    const bool is_adaptive;
    ConvergenceHistory control;
    ConvergenceHistory objective;

    /// Of the last level.
    double last_objective = 0;
    std::optional<double> least_control_error;
    std::optional<Coordinates> unsettled_place;
  };
} // namespace mlcontrol
