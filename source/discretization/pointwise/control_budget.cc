// The members of DiscreteControl that keep it within its budget.

#include "base/text.h"
#include "discretization/pointwise/argument_pass.h"

namespace mlcontrol
{
  void DiscreteControl::measure_range()
  {
    std::array<Pack, 2> sums{};
    const auto add_bounds = [&](const Pack dx, const ControlData<Pack> &at) {
      sums[0] += dx > 0. ? dx * at.lower_bound : dx < 0. ? dx * at.upper_bound : Pack{};
      sums[1] += dx > 0. ? dx * at.upper_bound : dx < 0. ? dx * at.lower_bound : Pack{};
    };
    for (std::size_t k = 0; data.space.ranks.is_root() && k < control.actuators.size(); ++k)
      add_bounds(Pack{actuators->masses[k]},
                 ControlData<Pack>{Pack{} + control.actuators[k].lower_bound,
                                   Pack{} + control.actuators[k].upper_bound, Pack{}});
    if (!actuators)
      data.integrate({}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
        for (const SampledComponent &b : block.components)
          for (unsigned int q = 0; q < points.n_packs; ++q)
            add_bounds(b.control_dx[q], b.control[q]);
      });
    range = {data.total(sums[0]), data.total(sums[1])};
  }

  /// A coarse level may miss a budget by its quadrature alone.
  Budget DiscreteControl::reachable_budget() const
  {
    Budget budget = *control.budget;
    budget.limit =
      std::max(budget.is_exact ? std::min(budget.limit, range[1]) : budget.limit, range[0]);
    return budget;
  }

  std::string DiscreteControl::find_shortfall(const double share) const
  {
    if (!control.budget)
      return {};
    const double given = control.budget->limit;
    const double nearest = reachable_budget().limit;
    double size = 0;
    for (const double end : range)
      size = std::isfinite(end) ? std::max(size, std::abs(end)) : size;
    if (!(std::abs(nearest - given) > share * size))
      return {};
    return control.budget->name + ": the bounds cannot meet " + format_number(given) +
           ", since they keep the control's integral at " + format_number(nearest) +
           (nearest > given ? " or more." : " or less.");
  }

  Amplitudes DiscreteControl::amplitudes(const Vector &moments, ControlLaw &law) const
  {
    const Vector &masses = actuators->masses;
    const ControlLaw unshifted = law;
    Amplitudes result{Vector(masses.size()), Vector(masses.size()), Vector(masses.size())};
    const auto spend = [&](const double shift) {
      Spending spent{};
      for (std::size_t k = 0; k < masses.size(); ++k)
        {
          const Actuator &at = control.actuators[k];
          result.values[k] = unshifted.value(moments[k] + shift * masses[k], at);
          result.slopes[k] = unshifted.slope(moments[k] + shift * masses[k], at);
          spent.total += masses[k] * result.values[k];
          spent.slope += masses[k] * masses[k] * result.slopes[k] / law.gain;
          spent.size += std::abs(masses[k] * result.values[k]);
          if (masses[k] != 0)
            spent.stride = std::max(
              spent.stride, (std::abs(moments[k]) +
                             std::abs(unshifted.argument_for(result.values[k], at.nominal)) +
                             control.sparsity_cost / law.gain) /
                              std::abs(masses[k]));
        }
      return spent;
    };
    law.shift = control.budget ? find_shift(reachable_budget(), spend, 0) : 0;
    const double slope = law.gain * spend(law.shift).slope;
    for (std::size_t k = 0;
         control.budget && control.budget->binds_at(law.shift) && slope > 0 && k < masses.size();
         ++k)
      result.relief[k] = result.slopes[k] * masses[k] / std::sqrt(slope);
    return result;
  }

  double DiscreteControl::shift_for(const Iterate &argument, ControlLaw law) const
  {
    const std::uint64_t key =
      fingerprint(control, argument) ^ fingerprint(Vector{law.argument_for(1, 0)});
    for (const KnownShift &known : known_shifts)
      if (!data.space.ranks.any(known.fingerprint != key))
        return known.shift;

    const double unit = std::abs(law.argument_for(2, 0) - law.argument_for(1, 0));
    const auto spend = [&](const double shift) {
      law.shift = shift;
      using Sums = std::array<Pack, 4>;
      const Sums sums = sum_over_arguments<Sums, 1>(
        data, {&argument},
        [law, unit](Sums &own, const Pack dx, const ControlData<Pack> &at,
                    const std::array<Pack, 1> &p) {
          const Pack u = law.value(p[0], at);
          own[0] += dx * u;
          own[1] += dx * law.slope(p[0], at);
          own[2] += dx * absolute(u);
          own[3] += dx * (absolute(p[0]) + unit * absolute(u - at.nominal));
        });
      std::array<double, 4> totals{};
      std::transform(sums.begin(), sums.end(), totals.begin(),
                     [](const Pack &sum) { return sum_lanes(sum); });
      data.space.ranks.sum(totals.data(), totals.size());
      return Spending{totals[0], totals[1] / law.gain, totals[2],
                      totals[3] / volume + control.sparsity_cost / law.gain};
    };
    last_shift = find_shift(reachable_budget(), spend, std::isfinite(last_shift) ? last_shift : 0);

    // The iterate, its response, the level before and one more.
    known_shifts.push_front({key, last_shift});
    known_shifts.resize(std::min<std::size_t>(known_shifts.size(), 4));
    return last_shift;
  }
} // namespace mlcontrol
