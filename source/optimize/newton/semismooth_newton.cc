#include "optimize/newton/semismooth_newton.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Of a step's solve. A rougher one costs more steps than it saves iterations.
    constexpr double loosest_accuracy = 1e-2;

    /// Steps below these shares of a field's scale may be rounding, and surely are.
    constexpr double near_rounding = 1e-11;
    constexpr double only_rounding = 1e-15;

    struct Trial
    {
      double length;
      Iterate x;
      Iterate residual;
    };

    /// Ends where g is between -0.4 and 0.2 times |g(0)|, or for a full step below that. Each trial
    /// cuts at least a fifth off the interval. Nothing if the residual is not finite at any.
    std::optional<Trial> search_line(OptimalitySystem &system,
                                     const Iterate &x,
                                     const Iterate &residual,
                                     const Iterate &step,
                                     const bool takes_any_finite)
    {
      constexpr unsigned int most_trials = 12;
      const double first_term = system.dot(step.adjoint, residual.state);
      const double second_term = system.dot(step.state, residual.adjoint);
      const double start = first_term - second_term;
      const double noise = 1e-4 * (std::abs(first_term) + std::abs(second_term));

      // Where the problem is not convex g(0) may be positive: the search then starts from -g(0).
      double low = 0;
      double low_slope = -std::abs(start);
      double high = system.trusted_length(x, step.state);
      double high_slope = 0;
      std::optional<Trial> best;
      for (unsigned int i = 0; i < most_trials && high > 0; ++i)
        {
          const double secant = low_slope / (low_slope - high_slope);
          const double length =
            i == 0 ? high : low + (high - low) * (secant > 0.2 ? std::min(secant, 0.8) : 0.2);
          Trial trial{length, x, {}};
          add(trial.x, length, step);
          trial.residual = system.residual(trial.x);
          const double slope = system.dot(step.adjoint, trial.residual.state) -
                               system.dot(step.state, trial.residual.adjoint) -
                               (1 - length) * (start + std::abs(start));

          const bool is_finite = std::isfinite(slope);
          const bool overshoots =
            !is_finite || (slope > 0.2 * std::abs(start) + noise && !takes_any_finite);
          if (is_finite && (!overshoots || low == 0))
            best = std::move(trial);
          if (!overshoots && (i == 0 || slope > -0.4 * std::abs(start)))
            break;
          (overshoots ? high : low) = length;
          (overshoots ? high_slope : low_slope) = slope;
        }
      return best;
    }
  } // namespace

  StepMonitor::StepMonitor(const OptimalitySystem &system,
                           const Scales &scales,
                           const double reduction)
    : system(system)
    , scales{scales.visible_state(), scales.adjoint}
    , reduction(reduction)
  {
  }

  std::array<double, 2> StepMonitor::sizes(const Iterate &step) const
  {
    return {system.max_norm(step.state), system.max_norm(step.adjoint)};
  }

  void StepMonitor::record(const Iterate &step, const double length)
  {
    last = sizes(step);
    ++n_idle;
    for (unsigned int i = 0; i < last.size(); ++i)
      {
        largest[i] = std::max(largest[i], length * last[i]);
        if (last[i] > 0 && last[i] < 0.9 * least[i])
          {
            least[i] = last[i];
            n_idle = 0;
          }
      }
  }

  bool StepMonitor::is_negligible(const Iterate &next_step) const
  {
    const std::array<double, 2> next = sizes(next_step);
    const auto holds = [&](const unsigned int i) {
      const bool stagnates = next[i] <= near_rounding * scales[i] && next[i] > 0.25 * last[i];
      return stagnates || next[i] <= std::max(reduction * largest[i], only_rounding * scales[i]);
    };
    return holds(0) && holds(1);
  }

  double StepMonitor::reduction_at(const Iterate &next_step) const
  {
    const std::array<double, 2> next = sizes(next_step);
    return std::max(largest[0] > 0 ? next[0] / largest[0] : 0,
                    largest[1] > 0 ? next[1] / largest[1] : 0);
  }

  double StepMonitor::accuracy_for(const Iterate &next_step) const
  {
    const std::array<double, 2> next = sizes(next_step);
    double accuracy = loosest_accuracy;
    for (unsigned int i = 0; i < next.size(); ++i)
      if (next[i] > 0 && last[i] > 0)
        accuracy =
          std::min(accuracy, 0.3 * std::max(next[i] / last[i], reduction * largest[i] / next[i]));
    return accuracy;
  }

  bool StepMonitor::is_near_rounding(const Iterate &step) const
  {
    const std::array<double, 2> size = sizes(step);
    return size[0] <= near_rounding * scales[0] && size[1] <= near_rounding * scales[1];
  }

  NewtonResult SemismoothNewton::step(OptimalitySystem &system, Iterate &x)
  {
    const std::optional<Iterate> excess =
      system.linearize(x) ? system.solve(system.residual(x), 0) : std::nullopt;
    if (excess)
      add(x, -1., *excess);
    return {excess.has_value(), 1};
  }

  NewtonResult SemismoothNewton::solve(OptimalitySystem &system, Iterate &x) const
  {
    NewtonResult result;
    StepMonitor monitor(system, scales, settings.reduction);
    Iterate residual = system.residual(x);
    double accuracy =
      std::clamp(0.3 * settings.reduction, 0.1 * loosest_accuracy, loosest_accuracy);
    while (!result.converged && result.n_steps < settings.most_steps &&
           monitor.n_steps_without_progress() < settings.patience)
      {
        std::optional<Iterate> step =
          system.linearize(x) ? system.solve(residual, accuracy) : std::nullopt;
        if (!step)
          break;
        *step = scaled(std::move(*step), -1.);

        // The search's function knows nothing of free moments.
        std::optional<Trial> next = search_line(
          system, x, residual, *step, !x.moments.empty() || monitor.is_near_rounding(*step));
        if (!next)
          break;

        x = std::move(next->x);
        residual = std::move(next->residual);
        monitor.record(*step, next->length);
        ++result.n_steps;

        // After a short step the next is known to be long, unless that one was negligible itself. A
        // tiny one may come from a rough solve.
        accuracy = std::clamp(10 * next->length, 0.01, 1.) * loosest_accuracy;
        if (next->length < 0.9 && !monitor.is_negligible(*step))
          {
            // What stopped it are kinks that F′ did not see. The next step will be between the
            // one that was taken and the whole.
            system.expect_step(scaled(std::move(step->adjoint), std::sqrt(next->length)));
            continue;
          }
        const Iterate next_step = system.solve_roughly(residual);
        result.converged = monitor.is_negligible(next_step);
        if (result.converged)
          result.reduction = monitor.reduction_at(next_step);
        else
          accuracy = monitor.accuracy_for(next_step);
      }
    return result;
  }
} // namespace mlcontrol
