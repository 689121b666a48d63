#pragma once

#include "optimize/discrete/discrete_level.h"
#include "optimize/figures/convergence_history.h"

namespace mlcontrol
{
  /// A control on a wall may act through a layer that no level resolves. The levels may then agree
  /// on the control, but not on what it does: that shrinks with the cells.
  class WallLayer
  {
  public:
    /// Takes in a converged level that is so many halvings finer than the last.
    void add_level(DiscreteLevel &level,
                   const Assessment &found,
                   const Inheritance &inheritance,
                   double n_halvings);

    /// Where the state changes most, if the last level has such a layer.
    std::optional<Coordinates> place;

  private:
    /// Of the logarithm of α + Scales::cost.
    ConvergenceHistory effect{1};
  };
} // namespace mlcontrol
