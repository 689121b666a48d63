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
} // namespace mlcontrol
