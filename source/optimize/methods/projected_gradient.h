#pragma once

#include "optimize/methods/method.h"

namespace mlcontrol
{
  /**
   * The projected gradient method in its lazy form, which keeps the control a pointwise function
   * u = U(q) of a finite element function: the step goes to q, and U projects.
   *
   *     q ← q + t (p(u) - q),   that is   δu = -t/α ∇J(u) where the control is free.
   *
   * Each line search starts from the Barzilai-Borwein length, and halves it until J is below the
   * largest of its last few values.
   */
  Outcome follow_gradient(Level &level, const Task &task);

  /// Its steps from a point with a response, until the tolerance holds. J ends no higher than it
  /// began. Returns how many of the trials were taken.
  unsigned int take_gradient_steps(Level &level,
                                   const Task &task,
                                   Assessment &current,
                                   unsigned int most_trials);

  /// The argument of the control U(0), at a state.
  inline Iterate without_control(const Iterate &x)
  {
    return {x.state, Vector(x.adjoint.size()), Vector(x.moments.size())};
  }

  /// The control of an argument as such a point. Nothing if no state is found for it from the
  /// guess.
  std::optional<Assessment> assess_control(Level &level, Iterate argument, const Iterate &guess);
} // namespace mlcontrol
