#pragma once

#include "base/pack.h"

#include <type_traits>

namespace mlcontrol
{
  /// What the control law needs to know of a point or of an actuator, as doubles, packs or
  /// arrays of packs.
  template <typename T>
  struct ControlData
  {
    T lower_bound;
    T upper_bound;
    T nominal;

    /// If they are arrays, their entries at one point or pack of points.
    auto operator[](const unsigned int q) const
    {
      return ControlData<std::decay_t<decltype(lower_bound[q])>>{lower_bound[q], upper_bound[q],
                                                                 nominal[q]};
    }
  };

  /**
   * The control as a pointwise function of the adjoint:
   *
   *     U(p) = clamp(u_d + shrink(-p/α, γ/α), a, b)
   *
   * minimises α/2 (u - u_d)² + γ|u - u_d| + p u over [a, b]. A control that enters the state
   * equation as s g u, with a gain s and a factor g, has s g p in place of p. A budget adds its
   * multiplier to that. The members take g p, which is called the argument.
   */
  class ControlLaw
  {
  public:
    ControlLaw(const double cost, const double sparsity_cost, const double gain = 1)
      : gain(gain)
      , inverse_cost(gain / cost)
      , threshold(sparsity_cost / cost)
    {
    }

    double gain;

    /// The budget's multiplier over the gain.
    double shift = 0;

    template <typename T>
    T value(const T adjoint, const ControlData<T> &at) const
    {
      return minimum(maximum(at.nominal + pull(adjoint), at.lower_bound), at.upper_bound);
    }

    /// -s U′(p): s²/α where the control is free, and 0 where it rests at a bound or at u_d.
    template <typename T>
    T slope(const T adjoint, const ControlData<T> &at) const
    {
      const T u = at.nominal + pull(adjoint);
      const auto is_free = u >= at.lower_bound && u <= at.upper_bound &&
                           at.lower_bound < at.upper_bound &&
                           absolute((adjoint + shift) * inverse_cost) >= threshold;
      return is_free ? T{} + gain * inverse_cost : T{};
    }

    /// The same, or where it is steeper that of the secant from p - spread to p + spread.
    template <typename T>
    T slope_within(const T adjoint, const T spread, const ControlData<T> &at) const
    {
      const T secant =
        gain * (value(adjoint - spread, at) - value(adjoint + spread, at)) / (2 * spread);
      return maximum(slope(adjoint, at), minimum(secant, T{} + gain * inverse_cost));
    }

    /// A number for each range of p in which U is smooth. It has a kink where the number changes.
    template <typename T>
    T branch(const T adjoint, const ControlData<T> &at) const
    {
      const T u = at.nominal + pull(adjoint);
      const T side = u > at.nominal ? T{} + 1. : u < at.nominal ? T{} - 1. : T{};
      return u < at.lower_bound ? T{} - 2. :
             u > at.upper_bound ? T{} + 2. :
             threshold > 0      ? side :
                                  T{};
    }

    /// ζ: how far -p/α is from the nearest value for which the law gives this control.
    template <typename T>
    T defect(const T control, const T adjoint, const ControlData<T> &at) const
    {
      const T excess = -(adjoint + shift) * inverse_cost - (control - at.nominal);
      const T too_low = control > at.nominal ? threshold - excess : -threshold - excess;
      const T too_high = control < at.nominal ? excess + threshold : excess - threshold;
      return maximum(maximum(control > at.lower_bound ? too_low : T{},
                             control < at.upper_bound ? too_high : T{}),
                     T{});
    }

    /// An argument for which the law gives this control, if that is within the bounds.
    double argument_for(const double control, const double nominal) const
    {
      const double distance = control - nominal;
      return -(distance + (distance > 0 ? threshold :
                           distance < 0 ? -threshold :
                                          0)) /
               inverse_cost -
             shift;
    }

  private:
    /// u - u_d without the bounds.
    template <typename T>
    T pull(const T adjoint) const
    {
      const T u = -(adjoint + shift) * inverse_cost;
      return u - minimum(maximum(u, T{} - threshold), T{} + threshold);
    }

    double inverse_cost;
    double threshold;
  };
} // namespace mlcontrol
