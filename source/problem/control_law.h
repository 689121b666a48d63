#pragma once

#include "base/pack.h"

namespace mlcontrol
{
  /**
   * The control as a pointwise function of the adjoint, for doubles and packs:
   *
   *     U(p) = clamp(shrink(-p/α, γ/α), a, b),   the minimiser of α/2 u² + γ|u| + p u over [a, b].
   *
   * A control that enters the state equation as s u, with a gain s, has s p in place of p.
   */
  class ControlLaw
  {
  public:
    ControlLaw(const double control_cost, const double sparsity_cost, const double gain = 1)
      : gain(gain)
      , inverse_cost(gain / control_cost)
      , threshold(sparsity_cost / control_cost)
    {
    }

    const double gain;

    template <typename T>
    T value(const T adjoint, const T lower, const T upper) const
    {
      return minimum(maximum(unbounded(adjoint), lower), upper);
    }

    /// -s U′(p): s²/α where the control is free, and 0 where it rests at a bound or at zero.
    template <typename T>
    T slope(const T adjoint, const T lower, const T upper) const
    {
      const T u = unbounded(adjoint);
      const auto is_free =
        u >= lower && u <= upper && lower < upper && absolute(adjoint * inverse_cost) >= threshold;
      return is_free ? T{} + gain * inverse_cost : T{};
    }

    /// A number for each range of p in which U is smooth. It has a kink where the number changes.
    template <typename T>
    T branch(const T adjoint, const T lower, const T upper) const
    {
      const T u = unbounded(adjoint);
      const T side = u > 0. ? T{} + 1. : u < 0. ? T{} - 1. : T{};
      return u < lower ? T{} - 2. : u > upper ? T{} + 2. : threshold > 0 ? side : T{};
    }

    /// ζ: how far -p/α is from the nearest value for which the law gives this control.
    template <typename T>
    T defect(const T control, const T adjoint, const T lower, const T upper) const
    {
      const T excess = -adjoint * inverse_cost - control;
      const T too_low = control > 0. ? threshold - excess : -threshold - excess;
      const T too_high = control < 0. ? excess + threshold : excess - threshold;
      return maximum(maximum(control > lower ? too_low : T{}, control < upper ? too_high : T{}),
                     T{});
    }

  private:
    template <typename T>
    T unbounded(const T adjoint) const
    {
      const T u = -adjoint * inverse_cost;
      return u - minimum(maximum(u, T{} - threshold), T{} + threshold);
    }

    double inverse_cost;
    double threshold;
  };
} // namespace mlcontrol
