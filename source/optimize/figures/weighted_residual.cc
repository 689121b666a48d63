#include "optimize/figures/weighted_residual.h"

namespace mlcontrol
{
  namespace
  {
    /// For each owned node, its box among 8 in each direction. Shares that cancel between
    /// neighbouring nodes do so on every level.
    std::vector<unsigned int> regions_of_nodes(const StationaryLevel &level)
    {
      const Space &space = level.space;
      std::vector<unsigned int> regions(space.layout().n_owned);
      for (unsigned int d = 0; d < space.dim(); ++d)
        {
          const Terms coordinate(level.problem.slots.n_components, {Expression(Variable(d)), ""});
          const Vector x = level.run.levels.nodal_values(coordinate).values;
          const double range = space.range(x);
          const double last =
            space.ranks.max(x.empty() ? -HUGE_VAL : *std::max_element(x.begin(), x.end()));

          // The boxes' faces miss those of a regular mesh, where rounding would decide.
          for (std::size_t i = 0; i < regions.size(); ++i)
            regions[i] = 8 * regions[i] + static_cast<unsigned int>(7.9 * (last - x[i]) / range);
        }
      return regions;
    }
  } // namespace

  double gross_change(const StationaryLevel &level,
                      const Iterate &before,
                      const Iterate &after,
                      const unsigned int n_refinements,
                      const double net_change)
  {
    const Discretization &levels = level.run.levels;
    Iterate shares = level.system.residual(before, level.problem.control.law());
    const auto weigh = [&](Vector &residual, const Vector &old_function,
                           const Vector &new_function) {
      const Vector gain = levels.surplus(difference(new_function, old_function), n_refinements);
      std::transform(residual.begin(), residual.end(), gain.begin(), residual.begin(),
                     std::multiplies());
    };
    weigh(shares.state, before.adjoint, after.adjoint);
    weigh(shares.adjoint, before.state, after.state);

    const std::vector<unsigned int> region = regions_of_nodes(level);
    std::vector<double> sums(std::size_t(1) << 3 * level.space.dim());
    for (std::size_t i = 0; i < region.size(); ++i)
      sums[region[i]] -= (shares.state[i] + shares.adjoint[i]) / 2;
    level.space.ranks.sum(sums.data(), sums.size());

    double gross = 0;
    double unexplained = net_change;
    for (const double sum : sums)
      {
        gross += std::abs(sum);
        unexplained -= sum;
      }
    return std::max({gross, std::abs(unexplained), std::abs(net_change)});
  }
} // namespace mlcontrol
