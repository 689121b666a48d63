#include "optimize/method.h"

#include "optimize/direct_method.h"
#include "optimize/multilevel_correction.h"
#include "optimize/projected_gradient.h"

namespace mlcontrol
{
  std::unique_ptr<Method> make_method(const SolverSettings &settings)
  {
    switch (settings.method)
      {
        case MethodName::semismooth_newton:
          return std::make_unique<DirectMethod>(DirectMethod::semismooth_newton);
        case MethodName::sqp:
          return std::make_unique<DirectMethod>(DirectMethod::sqp);
        case MethodName::projected_gradient:
          return std::make_unique<ProjectedGradient>();
        default:
          return std::make_unique<MultilevelCorrection>(settings.refinement.coarse_halvings);
      }
  }
} // namespace mlcontrol
