#pragma once

#include "optimize/method.h"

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
  class ProjectedGradient : public Method
  {
  public:
    LevelOutcome solve(LevelProblem &level, bool is_first) override;
  };
} // namespace mlcontrol
