#include "optimize/policy/plan.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    using Action = Plan::Action;

    /// The next V_H, if that is below the finest level and affordable. Adaptive levels grow slowly,
    /// so it has at least twice the size.
    std::optional<unsigned int> next_space(const Situation &level, const unsigned int coarse)
    {
      const Ladder &ladder = level.ladder;
      const unsigned int finer = ladder.last_within(2 * ladder.sizes[coarse]) + 1;
      return finer < ladder.finest() &&
                 ladder.sizes[finer] <= level.costs.correction_space(ladder.sizes.back()) ?
               std::optional(finer) :
               std::nullopt;
    }

    /// The first finer one with enough nodes across a layer of the control for a correction
    /// to gain a digit or more.
    std::optional<unsigned int> resolving_space(const Situation &level, const unsigned int coarse)
    {
      const double n_across = level.degree == 1 ? 3.5 : 2.5;
      const double size =
        std::pow(n_across * std::pow(level.hardness, 1 / level.layer_root), level.costs.dim);
      std::optional<unsigned int> finer = next_space(level, coarse);
      while (finer && level.ladder.sizes[*finer] < size)
        finer = next_space(level, *finer);
      return finer;
    }

    /// For a level's further corrections, and the first one of the next.
    Ease full_effort(const Ease &before)
    {
      Ease ease;
      ease.may_solve_roughly = before.may_solve_roughly && before.share == ease.share;
      return ease;
    }

    /// A level's excess changes little from one level to the next. So a margin of 2 is enough to
    /// drop the check of Newton's step and to try the rough bound, and one of 10 to try a single
    /// cycle for ŷ and p̂.
    Ease ease_after(const Record &before)
    {
      constexpr double share_of_one_cycle = 0.5;
      Ease ease = before.plan.ease;
      if (before.work.n_corrections != 1 || before.plan.action != Action::correct)
        return full_effort(ease);

      // What one cycle leaves grows with the depth of the hierarchy, ever more slowly.
      const double growth =
        before.excess < 2 * ease.excess ? std::max(1., before.excess / ease.excess) : 2;
      if (ease.share == share_of_one_cycle && growth * before.excess > 1)
        return full_effort(ease);
      if (ease.may_solve_roughly && before.excess < 0.1)
        ease.share = share_of_one_cycle;
      ease.excess = before.excess;
      ease.takes_one_step = before.work.n_newton_steps == 1 && before.excess < 0.7;
      ease.bounds_roughly = before.excess < (ease.bounds_roughly ? 0.8 : 0.5);
      return ease;
    }
  } // namespace

  double layer_root(const Control &control)
  {
    // The order of the map from the control to its own argument.
    return control.is_pointwise_in(Control::Place::dirichlet_values) ? 1 :
           control.is_pointwise_in(Control::Place::fluxes)           ? 3 :
                                                                       4;
  }

  Record record_after(const Record &before,
                      const Plan &plan,
                      const Work &work,
                      const double excess,
                      const bool is_solved)
  {
    // What a correction gains without solving its small problem is luck, and will not be repeated.
    return {plan, work, plan.coarse == before.plan.coarse ? before.n_in_last_space + 1 : 1,
            std::min(excess, before.excess), is_solved ? excess / before.excess : 1};
  }

  unsigned int first_coarse_space(const Situation &level)
  {
    const Ladder &ladder = level.ladder;
    if (level.coarse_halvings > 0)
      return ladder.coarse_mesh + level.coarse_halvings;

    // On the coarse mesh, V_H may be of a lower degree if the full one would be too large.
    return ladder.has_large_mesh ?
             ladder.last_within(level.costs.aggregates()) :
             std::min(ladder.coarse_mesh,
                      ladder.last_within(level.costs.correction_space(ladder.sizes.back())));
  }

  bool can_correct(const Situation &level)
  {
    if (level.ladder.has_large_mesh && level.coarse_halvings == 0)
      return level.ladder.n_aggregates > 0;
    return level.has_level_before && !level.is_first;
  }

  Plan plan_level(const Situation &level, const Record &level_before)
  {
    Plan plan{Action::correct,
              level.is_first ? first_coarse_space(level) : level_before.plan.coarse,
              ease_after(level_before)};

    // Without a level before, corrections beat Newton's method only if each gains two digits. Where
    // the state touches a bound, the penalty makes a layer that V_H never resolves.
    bool is_hard = level.has_level_before ? level.touches_state_bounds : level.hardness > 1;

    // What V_H could not do on one level, it will not do on the next. Three corrections take as
    // long as a direct solve.
    if (!is_hard &&
        (level_before.plan.action == Action::solve_directly || level_before.n_in_last_space >= 3))
      {
        const std::optional<unsigned int> finer = resolving_space(level, plan.coarse);
        plan.coarse = finer.value_or(plan.coarse);
        is_hard = !finer;
      }
    else if (!is_hard && level_before.work.n_corrections > 1)
      plan.coarse = next_space(level, plan.coarse).value_or(plan.coarse);

    if (is_hard && level.has_memory_for_direct_solve)
      plan.action = Action::solve_directly;
    return plan;
  }

  Plan plan_next(const Situation &level, const Record &so_far)
  {
    // With less than half a digit for a correction, a finer V_H is cheaper.
    constexpr double slow_contraction = 0.3;
    const Plan same{Action::correct, so_far.plan.coarse, full_effort(so_far.plan.ease)};
    if (so_far.excess <= 1)
      return {Action::stop};
    if (std::isfinite(so_far.excess))
      {
        if (so_far.contraction < slow_contraction)
          return same;
        if (const std::optional<unsigned int> finer = next_space(level, same.coarse))
          return {Action::correct, *finer, same.ease};
      }

    // The level before misses the default tolerance some 30 times, so 1000 is the worse start.
    const Action last = level.has_memory_for_direct_solve ? Action::solve_directly : Action::stop;
    return {last, same.coarse, same.ease, so_far.excess < 1e3};
  }
} // namespace mlcontrol
