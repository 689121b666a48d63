#include "optimize/methods/direct_method.h"
#include "optimize/methods/multilevel_correction.h"
#include "optimize/methods/projected_gradient.h"

namespace mlcontrol
{
  Outcome solve(Level &level, const Task &task)
  {
    switch (task.settings.method)
      {
        case MethodName::multilevel_correction:
          // Step 1 of Algorithm 3.2 asks for a solution, and does not say how to find it.
          return task.settings.corrections && !task.situation.is_first ?
                   correct_as_published(level, task) :
                   correct_until_converged(level, task);
        case MethodName::projected_gradient:
          return follow_gradient(level, task);
        default:
          return solve_directly(level, task, level.start(Level::Start::level_before));
      }
  }
} // namespace mlcontrol
