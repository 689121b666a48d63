#include "optimize/safeguards/penalty.h"

#include "optimize/discrete/conditioning.h"
#include "optimize/policy/continuation.h"

#include <cmath>

namespace mlcontrol
{
  namespace
  {
    /// Nodes along an edge of a mesh whose penalty Newton's method takes from a cold start.
    constexpr double easy_resolution = 10;

    /// A violation that outlasts a penalty so much stronger is there to stay.
    constexpr double most_raise = 1e12;

    /// The reach that the diffusion would give with Dirichlet values all round. Weaker conditions
    /// raise the true one, but do not widen a layer. The factor is that of the unit square.
    double reach_of_diffusion(const DiscreteLevel &level)
    {
      const Space &space = level.space;
      const double row_sizes = space.dot(Conditioning(*level.system.stiffness(), space).load(),
                                         Vector(space.n_local(), 1.));
      const Scales &scales = level.scales();
      const double factor = scales.adjoint > 0 ? scales.argument / scales.adjoint : 1;
      return 0.17 * factor * level.system.volume *
             std::pow(static_cast<double>(space.n_nodes()), 2. / space.dim()) / row_sizes;
    }
  } // namespace

  Penalty::Penalty(DiscreteLevel &level)
  {
    level.start(Level::Start::no_control);
    const Scales &scales = level.scales();
    const Control &control = level.problem.control;
    const double reach = scales.reach > 0 ? scales.reach : 1;
    const double unit =
      std::max(level.control_volume / level.volume, std::numeric_limits<double>::min()) / reach /
      reach;
    of_control = unit * control.cost;
    of_state =
      unit * (scales.cost + (scales.state > 0 ? control.sparsity_cost * reach / scales.state : 0));

    // Where the control does not act, no layer limits the penalty, and the state may touch at mere
    // points. These multiples keep the violation falling at the elements' order in the cookbooks.
    const bool fills_domain =
      control.is_pointwise_in(Control::Place::cells) && level.control_volume > 0.99 * level.volume;
    const double beside_layer = !control.is_pointwise()                ? 200 :
                                control.place != Control::Place::cells ? 1 :
                                fills_domain                           ? 0 :
                                                                         20;
    const double local_reach =
      fills_domain ? std::clamp(reach_of_diffusion(level), reach / 30, reach) : reach;
    of_layer = of_control * std::pow(reach / local_reach, 2) + beside_layer * of_state;
  }

  double Penalty::for_resolution(const double n) const
  {
    // The factor makes the layer two cells wide.
    return n * n * (of_state + of_control + 5e-4 * n * n * of_layer);
  }

  /// Far more than the usual, since a stronger penalty than the mesh resolves makes Newton's
  /// systems hard.
  double Penalty::tolerable(const double state_size) const
  {
    return 0.5 * state_size / std::sqrt(resolution);
  }

  Outcome Penalty::solve_level(const Space &space, const bool has_start, const Solve &solve)
  {
    const double n = std::pow(static_cast<double>(space.n_nodes()), 1. / space.dim());
    const double target =
      std::max(for_resolution(n), has_start ? weight * std::pow(n / resolution, 2) : 0);
    resolution = n;

    // The level before is a start for two stages at once, since its layer is resolved.
    weight = std::min(target, has_start ? Stage::factor * Stage::factor * weight :
                                          for_resolution(easy_resolution));
    Attempt last = solve(weight, nullptr);

    // Where the multiplier is faint, the contact changes much from level to level, and Newton's
    // method finds it only by stages.
    if (has_start && last.outcome.status == Status::newton_diverged)
      last = solve(weight /= Stage::factor * Stage::factor, nullptr);
    const auto raise = [&](const double most, const double enough) -> std::optional<Outcome> {
      for (std::optional stage = next_stage({weight / most}, true);
           stage && is_usable(last.outcome.status) && last.violation.largest.value > enough;
           stage = next_stage(*stage, true))
        {
          Attempt next = solve(stage->difficulty * most, &last.outcome.result.iterate);
          if (!is_usable(next.outcome.status))
            return std::move(next.outcome);
          last = std::move(next);
          weight = stage->difficulty * most;
        }
      return std::nullopt;
    };
    if (std::optional<Outcome> failure = raise(target, -1))
      return std::move(*failure);

    // The penalty's own cost falls from level to level, unless the control cannot follow.
    const double cost_before = has_start ? violation.cost : 0;
    violation = last.violation;
    const Assessment &result = last.outcome.result;
    const bool costs_more = cost_before > 0 && violation.cost > 2 * cost_before &&
                            violation.cost > 0.01 * std::abs(result.values.objective);
    const double first = violation.largest.value;
    const double size = std::max(space.range(result.iterate.state), largest_violation);
    if (last.outcome.status != Status::converged || (first <= tolerable(size) && !costs_more))
      {
        largest_violation = largest_violation > 0 ? largest_violation : first;
        return std::move(last.outcome);
      }

    Outcome unraised = last.outcome;
    const double unraised_weight = weight;
    const double allowed = std::min(first / 2, tolerable(std::max(size, first)));
    raise(most_raise * weight, allowed);
    if (last.violation.largest.value <= allowed)
      {
        largest_violation = std::max(largest_violation, first);
        violation = last.violation;
        return std::move(last.outcome);
      }
    weight = unraised_weight;
    least_violation = last.violation.in_given_units;
    unraised.status = Status::infeasible;
    return unraised;
  }
} // namespace mlcontrol
