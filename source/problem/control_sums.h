#pragma once

#include "problem/control.h"

/// What is added up over a control's points or amplitudes, as packs or as doubles.
namespace mlcontrol
{
  /// Its share of J, and the squares of its norms.
  template <typename T>
  struct ControlSums
  {
    /// For the control u, its ControlLaw::defect(), and the control of the level before.
    void add(const T dx, const T nominal, const T u, const T zeta, const T earlier)
    {
      cost += dx * (0.5 * alpha * (u - nominal) * (u - nominal) + gamma * absolute(u - nominal));
      norm += dx * u * u;
      distance += dx * (u - nominal) * (u - nominal);
      defect += dx * zeta * zeta;
      change += dx * (u - earlier) * (u - earlier);
    }

    template <typename Total>
    ControlSums<double> totals(const Total &total) const
    {
      return {alpha,           gamma,         total(cost),  total(norm),
              total(distance), total(defect), total(change)};
    }

    double alpha;
    double gamma;
    T cost{};
    T norm{};
    T distance{};
    T defect{};
    T change{};
  };

  /// The members of ControlStep.
  template <typename T>
  struct StepSums
  {
    /// For two controls less u_d, and the arguments of their responses.
    void add(const Control &control,
             const T dx,
             const std::array<T, 2> &u,
             const std::array<T, 2> &arguments)
    {
      const T step = dx * (u[1] - u[0]);
      squared_length += step * (u[1] - u[0]);
      coupling += step * control.gain * (arguments[1] - arguments[0]);
      objective_change +=
        0.5 * step * (control.cost * (u[0] + u[1]) + control.gain * (arguments[0] + arguments[1])) +
        control.sparsity_cost * dx * (absolute(u[1]) - absolute(u[0]));
    }

    T squared_length{};
    T coupling{};
    T objective_change{};
  };

  /// Of two controls' shifts, what their responses' arguments get. A step along the budget has no
  /// integral, so that leaving its price out would only add rounding errors.
  inline double price_of_step(const ControlLaw &from, const ControlLaw &to)
  {
    return from.shift != 0 && to.shift != 0 ? to.shift : 0;
  }
} // namespace mlcontrol
