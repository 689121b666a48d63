#include "optimize/safeguards/gauss_newton.h"

#include "optimize/discrete/amplitude_model.h"
#include "optimize/methods/projected_gradient.h"
#include "optimize/safeguards/descent.h"

namespace mlcontrol
{
  namespace
  {
    /// Nothing if J does not fall any more.
    std::optional<Assessment> step_from(DiscreteLevel &level, const Assessment &center)
    {
      constexpr unsigned int most_halvings = 12;
      const std::vector<Vector> hessian = level.data_hessian(center);
      if (hessian.empty())
        return std::nullopt;
      const ModelStep step(level.amplitude_law(), center.iterate.moments, center.response->moments,
                           hessian);
      Iterate argument = *center.response;
      for (unsigned int halving = 0; halving < most_halvings; ++halving)
        {
          argument.moments = step.moments(std::ldexp(1., -static_cast<int>(halving)));
          std::optional<Assessment> next = assess_control(level, argument, *center.response);

          // The last steps change J by less than its solves' errors.
          if (next && !is_lower(center, *next))
            return is_lower(*next, center) || next->algebraic_error < center.algebraic_error ?
                     next :
                     std::nullopt;
        }
      return std::nullopt;
    }

    /// Nothing if no state is found for the start.
    std::optional<Outcome> fit(DiscreteLevel &level, const std::optional<Iterate> &start)
    {
      // A fit that misses the data by much converges slowly, and Newton's method does better.
      constexpr unsigned int most_steps = 60;
      std::optional<Assessment> next = start ? assess_control(level, *start, *start) : std::nullopt;
      if (!next)
        return std::nullopt;
      Outcome outcome;
      for (unsigned int step = 0; next; ++step)
        {
          level.run.progress("Gauss-Newton step " + std::to_string(step + 1));
          outcome.result = std::move(*next);
          outcome.remedies = {std::to_string(step) + " Gauss-Newton steps"};
          next = outcome.result.verdict.holds() || step == most_steps ?
                   std::nullopt :
                   step_from(level, outcome.result);
        }
      outcome.conclude(Status::newton_diverged);
      return outcome;
    }
  } // namespace

  Outcome solve_or_fit(DiscreteLevel &level, const Task &task)
  {
    std::optional<Outcome> outcome;
    if (task.situation.has_level_before)
      {
        outcome = solve(level, task);
        if (outcome->status == Status::converged || outcome->status == Status::too_few_corrections)
          return std::move(*outcome);
      }

    std::optional<Outcome> fitted =
      fit(level, level.start(outcome ? Level::Start::level_before : Level::Start::no_control));
    if (fitted && fitted->status == Status::converged)
      {
        fitted->record = outcome ?
                           outcome->record :
                           Record{{Plan::Action::correct, first_coarse_space(task.situation)}};
        return std::move(*fitted);
      }
    if (fitted && !outcome)
      level.start_from(fitted->result.iterate);
    return outcome ? std::move(*outcome) : solve(level, task);
  }
} // namespace mlcontrol
