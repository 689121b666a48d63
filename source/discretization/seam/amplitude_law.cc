#include "discretization/seam/amplitude_law.h"

namespace mlcontrol
{
  AmplitudeLaw::AmplitudeLaw(const Control &control,
                             std::vector<Entry> given,
                             const Communicator &ranks)
    : control(control)
    , entries(std::move(given))
    , ranks(ranks)
  {
    for (const Entry &at : entries)
      if (const double size = at.weight * at.mass; size != 0)
        {
          range[0] += size * (size > 0 ? at.lower_bound : at.upper_bound);
          range[1] += size * (size > 0 ? at.upper_bound : at.lower_bound);
        }
  }

  Amplitudes AmplitudeLaw::choose(const Vector &moments, ControlLaw &law) const
  {
    const std::size_t n = entries.size();
    const ControlLaw unshifted = law;
    Amplitudes result{Vector(n), Vector(n), Vector(n), Vector(n)};
    const auto spend = [&](const double shift) {
      Spending spent{};
      for (std::size_t k = 0; k < n; ++k)
        {
          const Entry &at = entries[k];
          result.values[k] = unshifted.value(moments[k] + shift * at.mass, at);
          result.slopes[k] = unshifted.slope(moments[k] + shift * at.mass, at);
          result.weights[k] = at.weight;
          spent.total += at.weight * at.mass * result.values[k];
          spent.slope += at.weight * at.mass * at.mass * result.slopes[k] / law.gain;
          spent.size += at.weight * std::abs(at.mass * result.values[k]);
          if (at.mass != 0)
            spent.stride = std::max(
              spent.stride, (std::abs(moments[k]) +
                             std::abs(unshifted.argument_for(result.values[k], at.nominal)) +
                             control.sparsity_cost / law.gain) /
                              std::abs(at.mass));
        }
      return spent;
    };
    law.shift = control.budget ? find_shift(control.budget->within(range), spend, 0) : 0;
    const double slope = law.gain * spend(law.shift).slope;
    for (std::size_t k = 0;
         control.budget && control.budget->binds_at(law.shift) && slope > 0 && k < n; ++k)
      result.relief[k] = result.slopes[k] * entries[k].mass / std::sqrt(slope);
    return result;
  }

  Vector AmplitudeLaw::shifted(Vector moments, const double shift) const
  {
    for (std::size_t k = 0; k < entries.size(); ++k)
      moments[k] += shift * entries[k].mass;
    return moments;
  }

  ControlSums<double> AmplitudeLaw::sums(const Vector &values,
                                         const double shift,
                                         const Vector &of_response,
                                         const Vector &earlier) const
  {
    const Vector arguments = shifted(of_response, shift);
    ControlSums<double> result{control.cost, control.sparsity_cost};
    for (std::size_t k = 0; k < entries.size(); ++k)
      result.add(entries[k].weight, entries[k].nominal, values[k],
                 control.law().defect(values[k], arguments[k], entries[k]), earlier[k]);
    return result.totals([this](const double sum) { return ranks.of_root(sum); });
  }

  ControlStep AmplitudeLaw::step(const std::array<Vector, 2> &moments,
                                 const std::array<Vector, 2> &of_responses) const
  {
    std::array laws = {control.law(), control.law()};
    const std::array values = {choose(moments[0], laws[0]).values,
                               choose(moments[1], laws[1]).values};
    const double price = price_of_step(laws[0], laws[1]);
    const std::array arguments = {shifted(of_responses[0], price), shifted(of_responses[1], price)};
    StepSums<double> sums;
    for (std::size_t k = 0; k < entries.size(); ++k)
      sums.add(control, entries[k].weight,
               {values[0][k] - entries[k].nominal, values[1][k] - entries[k].nominal},
               {arguments[0][k], arguments[1][k]});
    return {ranks.of_root(sums.squared_length), ranks.of_root(sums.coupling),
            ranks.of_root(sums.objective_change)};
  }

  double AmplitudeLaw::dot(const Vector &a, const Vector &b) const
  {
    double sum = 0;
    for (std::size_t k = 0; k < entries.size(); ++k)
      sum += entries[k].weight * a[k] * b[k];
    return ranks.of_root(sum);
  }
} // namespace mlcontrol
