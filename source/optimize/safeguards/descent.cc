#include "optimize/safeguards/descent.h"

#include "optimize/methods/projected_gradient.h"

namespace mlcontrol
{
  namespace
  {
    /// Towards the minimum for the linearised state equation, as Gauss and Newton would go. Unlike
    /// a gradient step, that does not mind a small control cost. Nothing if J does not fall on the
    /// way.
    std::optional<Assessment> model_step(DiscreteLevel &level, const Assessment &from)
    {
      constexpr unsigned int most_halvings = 8;
      const Iterate center = without_control(*from.response);
      Iterate aim{center.state, from.iterate.adjoint};
      SemismoothNewton(level.scales(), newton_on_level(true, stage_reduction))
        .solve(*level.whole_problem(level.problem.control.cost, &center), aim);
      const Iterate way = difference(aim, from.iterate);
      for (unsigned int halving = 0; halving < most_halvings; ++halving)
        {
          Iterate argument = from.iterate;
          add(argument, std::ldexp(1., -static_cast<int>(halving)), way);
          if (std::optional<Assessment> next =
                assess_control(level, std::move(argument), *from.response);
              next && is_lower(*next, from))
            return next;
        }
      return std::nullopt;
    }
  } // namespace

  bool is_lower(const Assessment &a, const Assessment &b)
  {
    return a.values.objective < b.values.objective - 1e-6 * std::abs(b.values.objective);
  }

  std::optional<Assessment> stationary_point(DiscreteLevel &level, Iterate x)
  {
    const NewtonSettings settings = newton_on_level(false);

    // After a long way, Newton's last step may be negligible and the point still far off.
    for (unsigned int round = 0; round < 2; ++round)
      {
        level.measure_scales(x);
        if (!SemismoothNewton(level.scales(), settings)
               .solve(*level.whole_problem(level.problem.control.cost, nullptr), x)
               .converged ||
            !level.warnings(x.state).empty())
          break;
        Assessment found = level.assess(x);
        if (found.verdict.holds() ||
            (found.algebraic_error && found.algebraic_error <= 0.01 * found.values.control_norm))
          {
            level.complete(found);
            return found;
          }
      }
    return std::nullopt;
  }

  Assessment lowest_on_ray(DiscreteLevel &level,
                           const Assessment &from,
                           const Iterate &direction,
                           const double size)
  {
    // Enough for a state that grows like a low or a high power of the control.
    constexpr unsigned int most_steps = 20;
    Assessment lowest = from;
    for (const double factor : {0.25, 4.})
      {
        double t = std::max(factor, 1.);
        double last_change = 0;
        for (unsigned int step = 0; step < most_steps; ++step, t *= factor)
          {
            Iterate argument = from.iterate;
            add(argument, t, direction);
            std::optional<Assessment> next =
              assess_control(level, std::move(argument), *from.response);
            const double change =
              next ? level.space.amplitude(difference(next->iterate.state, from.response->state)) :
                     std::numeric_limits<double>::infinity();
            if (next && is_lower(*next, lowest))
              lowest = std::move(*next);

            // The size may be far off, and outwards the bounds may be what ends the change.
            if (factor < 1 ? change < 1e-3 * size && is_lower(lowest, from) :
                             change > size || change < 1.01 * last_change)
              break;
            last_change = change;
          }
      }
    return lowest;
  }

  bool descend(DiscreteLevel &level, const Task &task, Assessment &point)
  {
    // A linear equation is its own model, and then Newton's method takes that step.
    const Problem &problem = level.problem;
    const bool has_model = !problem.traits.has_linear_equation && !problem.control.knows_state;
    constexpr unsigned int most_model_steps = 15;

    // Each try of Newton's costs about as much as the first round.
    for (const unsigned int n_trials : {5, 20, 80, 320})
      {
        level.measure_scales(point.iterate);
        take_gradient_steps(level, task, point, n_trials);
        for (unsigned int step = 0; has_model && step < most_model_steps; ++step)
          if (std::optional<Assessment> next = model_step(level, point))
            point = std::move(*next);
          else
            break;
        std::optional<Assessment> found = stationary_point(level, point.iterate);
        const bool is_downhill = found && !is_lower(point, *found);
        if (is_downhill)
          point = std::move(*found);
        if (is_downhill || point.verdict.holds())
          return true;
      }
    return false;
  }
} // namespace mlcontrol
