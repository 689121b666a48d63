#pragma once

#include "optimize/methods/method.h"

namespace mlcontrol
{
  /**
   * Solves the optimality system on the whole level, by semismooth Newton or, if the settings say
   * so, by SQP: from a start, and failing that from the level's own by continuation in the control
   * cost. It adds its work to the outcome so far, whose result it replaces by a better one.
   */
  Outcome
  solve_directly(Level &level, const Task &task, std::optional<Iterate> start, Outcome so_far = {});
} // namespace mlcontrol
