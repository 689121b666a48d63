#include "problem/time_grid.h"

#include <algorithm>
#include <cmath>

namespace mlcontrol
{
  namespace
  {
    /// Like s² at a rough end, which restores the second order there. At the other its slope is 1.
    double graded(const double s, const FirstStep &step)
    {
      const double bump = s * (1 - s);
      return s - (step.starts_roughly ? bump * (1 - s) : 0) + (step.ends_roughly ? bump * s : 0);
    }
  } // namespace

  TimeGrid::TimeGrid(const Evolution &evolution, const unsigned int n_halvings)
  {
    const unsigned int n_parts = 1U << n_halvings;
    for (const FirstStep &step : evolution.first_steps)
      {
        const double from = ends.back();
        for (unsigned int part = 1; part <= n_parts; ++part)
          {
            const double share = graded(static_cast<double>(part) / n_parts, step);
            const double end = part == n_parts ? step.end : from + share * (step.end - from);
            const double rate = 1 / (gamma * (end - ends.back()));
            rates.push_back(
              !rates.empty() && std::abs(rate / rates.back() - 1) < 1e-9 ? rates.back() : rate);
            ends.push_back(end);
          }
      }
  }

  double TimeGrid::time(const unsigned int stage) const
  {
    const unsigned int step = stage / 2;
    return ends[step] + (stage % 2 == 0 ? gamma : 1 - gamma) * (ends[step + 1] - ends[step]);
  }

  TimeGrid::Blend TimeGrid::within(const unsigned int step, const double share)
  {
    const double second = (share - gamma) / (1 - 2 * gamma);
    return {step, {1 - second, second}};
  }

  TimeGrid::Blend TimeGrid::at(const double t, const Limit limit) const
  {
    const double rounding = (limit == Limit::from_before ? -1e-13 : 1e-13) * ends.back();
    const auto next = std::upper_bound(ends.begin() + 1, ends.end() - 1, t + rounding);
    return within(next - ends.begin() - 1, (t - next[-1]) / (next[0] - next[-1]));
  }

  Vector TimeGrid::stage(const Vector &function, const unsigned int stage) const
  {
    const std::size_t n = function.size() / n_stages();
    return Vector(function.data() + stage * n, function.data() + (stage + 1) * n);
  }

  Vector TimeGrid::value(const Vector &function, const Blend &blend) const
  {
    Vector result = stage(function, 2 * blend.step);
    const double *second = function.data() + (2 * blend.step + 1) * result.size();
    for (std::size_t i = 0; i < result.size(); ++i)
      result[i] += blend.shares[1] * (second[i] - result[i]);
    return result;
  }

  void TimeGrid::set_stage(Vector &function, const unsigned int stage, const Vector &values) const
  {
    function.resize(n_stages() * values.size());
    std::copy(values.begin(), values.end(), function.data() + stage * values.size());
  }

  void TimeGrid::add_to_stage(Vector &function,
                              const unsigned int stage,
                              const double factor,
                              const Vector &values) const
  {
    function.resize(n_stages() * values.size());
    double *entries = function.data() + stage * values.size();
    for (std::size_t i = 0; i < values.size(); ++i)
      entries[i] += factor * values[i];
  }

  Vector TimeGrid::combination(const Vector &function, const std::vector<double> &shares) const
  {
    Vector sum(function.size() / n_stages());
    for (unsigned int s = 0; s < n_stages(); ++s)
      if (shares[s] != 0)
        add_stage(sum, shares[s], function, s);
    return sum;
  }

  void TimeGrid::add_stage(Vector &sum,
                           const double factor,
                           const Vector &function,
                           const unsigned int stage) const
  {
    const double *entries = function.data() + stage * (function.size() / n_stages());
    for (std::size_t i = 0; i < sum.size(); ++i)
      sum[i] += factor * entries[i];
  }
} // namespace mlcontrol
