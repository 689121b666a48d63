// The members of DiscreteControl that keep a pointwise control within its budget.

#include "discretization/pointwise/argument_pass.h"

namespace mlcontrol
{
  Budget::Range DiscreteControl::measure_range() const
  {
    std::array<Pack, 2> sums{};
    data.integrate({}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
      for (const SampledComponent &b : block.components)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          {
            const Pack dx = b.control_dx[q];
            sums[0] += dx != 0. ? dx * b.control.lower_bound[q] : Pack{};
            sums[1] += dx != 0. ? dx * b.control.upper_bound[q] : Pack{};
          }
    });
    return {data.total(sums[0]), data.total(sums[1])};
  }

  std::string DiscreteControl::find_shortfall(const Budget::Verdict verdict) const
  {
    return control.budget ? control.budget->find_shortfall(range, verdict) : "";
  }

  Spending DiscreteControl::spending(const Iterate &argument, const ControlLaw &law) const
  {
    const double unit = std::abs(law.argument_for(2, 0) - law.argument_for(1, 0));
    const double threshold = control.sparsity_cost / law.gain;
    using Sums = std::array<Pack, 4>;
    const Sums sums = sum_over_arguments<Sums, 1>(
      data, {&argument},
      [law, unit, threshold](Sums &own, const Pack dx, const ControlData<Pack> &at,
                             const std::array<Pack, 1> &p) {
        const Pack u = law.value(p[0], at);
        own[0] += dx * u;
        own[1] += dx * law.slope(p[0], at);
        own[2] += dx * absolute(u);
        own[3] += dx * (absolute(p[0]) + unit * absolute(u - at.nominal) + threshold);
      });
    std::array<double, 4> totals{};
    std::transform(sums.begin(), sums.end(), totals.begin(),
                   [](const Pack &sum) { return sum_lanes(sum); });
    data.space.ranks.sum(totals.data(), totals.size());
    return {totals[0], totals[1] / law.gain, totals[2], totals[3]};
  }

  double DiscreteControl::shift_for(const Iterate &argument, const ControlLaw &law) const
  {
    return shifts.find(control.budget->within(range), fingerprint(control, argument), law,
                       data.space.ranks, [&](const ControlLaw &shifted) {
                         Spending spent = spending(argument, shifted);
                         spent.stride /= volume;
                         return spent;
                       });
  }
} // namespace mlcontrol
