#include "optimize/figures/convergence_history.h"

#include <algorithm>
#include <cmath>

namespace mlcontrol
{
  namespace
  {
    /// That of a layer which the mesh does not resolve yet.
    constexpr double least_order = 0.5;
  } // namespace

  void ConvergenceHistory::add(const double n_halvings, const double change)
  {
    const Totals &last = levels.back();
    levels.push_back(
      {last.n_halvings + n_halvings, last.change + std::abs(change), last.signed_change + change});
  }

  double ConvergenceHistory::progress(const double n_halvings,
                                      const double residual_before,
                                      const double residual) const
  {
    // No step counts for nothing, so that an order can be taken over it.
    return residual_before > 0 && residual > 0 ?
             std::clamp(std::log2(residual_before / residual) / best_order, 0.01 * n_halvings,
                        n_halvings) :
             n_halvings;
  }

  std::size_t ConvergenceHistory::step_back(const std::size_t level) const
  {
    std::size_t earlier = level;
    while (earlier > 0 && between(earlier, level).n_halvings < 0.9)
      --earlier;
    return earlier;
  }

  ConvergenceHistory::Totals ConvergenceHistory::between(const std::size_t earlier,
                                                         const std::size_t later) const
  {
    return {levels[later].n_halvings - levels[earlier].n_halvings,
            levels[later].change - levels[earlier].change,
            levels[later].signed_change - levels[earlier].signed_change};
  }

  std::optional<double> ConvergenceHistory::observed_order() const
  {
    const std::size_t middle = step_back(levels.size() - 1);
    if (middle == 0)
      return std::nullopt;
    const Totals last = between(middle, levels.size() - 1);
    const Totals before = between(step_back(middle), middle);
    if (before.n_halvings < 0.5)
      return std::nullopt;
    if (last.change == 0)
      return best_order;
    return 2 * std::log2(before.change / before.n_halvings * last.n_halvings / last.change) /
           (before.n_halvings + last.n_halvings);
  }

  std::optional<double> ConvergenceHistory::distance_from_limit(const bool is_cautious) const
  {
    if (levels.size() == 1)
      return std::nullopt;
    const Totals last = between(step_back(levels.size() - 1), levels.size() - 1);
    const double observed = observed_order().value_or(is_cautious ? 1 : best_order);
    const double order = std::clamp(observed, least_order, best_order);

    // A change that fell much faster than the elements allow is small by chance.
    const double luck = std::max(observed - best_order - 1, 0.);
    return last.change * std::exp2(luck * last.n_halvings) /
           (std::exp2(order * last.n_halvings) - 1);
  }

  bool ConvergenceHistory::stagnates() const
  {
    return observed_order().value_or(best_order) < least_order / 2;
  }

  bool ConvergenceHistory::is_steady() const
  {
    const std::size_t last = levels.size() - 1;
    if (last < 3 || step_back(last) != last - 1)
      return false;
    const auto order_at = [this](const std::size_t level) {
      const Totals step = between(level - 1, level);
      return std::log2(between(level - 2, level - 1).signed_change / step.signed_change) /
             step.n_halvings;
    };
    const double order = order_at(last);
    const double before = order_at(last - 1);
    return (std::abs(order - best_order) < 0.5 && std::abs(before - best_order) < 0.5) ||
           (order > least_order && std::abs(order - before) < 0.3);
  }
} // namespace mlcontrol
