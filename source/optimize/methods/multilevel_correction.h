#pragma once

#include "optimize/methods/method.h"

namespace mlcontrol
{
  /// One pass of step 2 in Algorithms 3.2 and 4.2: a fixed number of corrections with a fixed V_H.
  Outcome correct_as_published(Level &level, const Task &task);

  /// One correction is enough only if V_H resolves the problem. This follows policy/plan.h until
  /// the bound holds.
  Outcome correct_until_converged(Level &level, const Task &task);
} // namespace mlcontrol
