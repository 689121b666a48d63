#pragma once

#include "optimize/discrete/discrete_level.h"
#include "optimize/methods/method.h"

namespace mlcontrol
{
  /**
   * Chooses the weight γ of the cost γ/2 ∫ excess² that stands for the bounds on the state.
   *
   * The penalty smears the multiplier over a layer of the width (α κ²/γ)^¼. With γ ∝ h⁻⁴ that stays
   * two cells wide, so that its error falls like the discretisation's, and Newton's steps stay few.
   */
  class Penalty
  {
  public:
    /// From the scales of a level without a penalty.
    explicit Penalty(DiscreteLevel &level);

    struct Attempt
    {
      Outcome outcome;
      Violation violation = {};
    };

    /// Solves the finest level for a penalty, from its solution for a weaker one if that is given.
    using Solve = std::function<Attempt(double penalty, const Iterate *start)>;

    /// Raises the penalty until the violation suits the level. The outcome is infeasible if none
    /// does.
    Outcome solve_level(const Space &space, bool has_start, const Solve &solve);

    /// Of the last level.
    double weight = 0;
    Violation violation;

    /// Of an infeasible one: the violation under the strongest penalty.
    Peak least_violation;

  private:
    double for_resolution(double n) const;
    double tolerable(double state_size) const;

    /// The curvatures that the control's cost and the state's have in units of the state, and the
    /// one that sets the part ∝ h⁻⁴.
    double of_control = 0;
    double of_state = 0;
    double of_layer = 0;

    /// Nodes along an edge, on the last level.
    double resolution = 0;
    double largest_violation = 0;
  };
} // namespace mlcontrol
