#include "optimize/figures/weighted_residual.h"

namespace mlcontrol
{
  double gross_change(const StationaryLevel &level,
                      const Iterate &before,
                      const Iterate &after,
                      const unsigned int n_refinements,
                      const double net_change)
  {
    const Discretization &levels = level.run.levels;
    const DiscreteSystem &system = level.system;

    // With free moments, Newton's residual has more than that of the control itself.
    Iterate shares = before.moments.empty() ?
                       system.residual(before, level.problem.control.law()) :
                       Iterate{system.state_residual(before.state, before),
                               system.adjoint_residual(before.state, before.adjoint, before)};
    const auto weigh = [&](Vector &residual, const Vector &old_function,
                           const Vector &new_function) {
      const Vector gain = levels.surplus(difference(new_function, old_function), n_refinements);
      std::transform(residual.begin(), residual.end(), gain.begin(), residual.begin(),
                     std::multiplies());
    };
    weigh(shares.state, before.adjoint, after.adjoint);
    weigh(shares.adjoint, before.state, after.state);

    add(shares.state, 1., shares.adjoint);

    // Shares that cancel between neighbouring nodes do so on every level.
    double gross = 0;
    double unexplained = net_change;
    for (const double sum : levels.sums_by_region(shares.state))
      {
        gross += std::abs(sum) / 2;
        unexplained += sum / 2;
      }
    return std::max({gross, std::abs(unexplained), std::abs(net_change)});
  }
} // namespace mlcontrol
