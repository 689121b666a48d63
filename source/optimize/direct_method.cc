#include "optimize/direct_method.h"

#include "base/text.h"
#include "optimize/full_system.h"

namespace mlcontrol
{
  namespace
  {
    /// On a convex problem every step is progress, which a new start would lose.
    constexpr unsigned int most_newton_steps = 30;
    constexpr unsigned int most_convex_steps = 100;
    /// For all attempts on one level.
    constexpr unsigned int most_steps_on_a_level = 400;
    constexpr unsigned int most_steps_in_vain = 75;
    constexpr unsigned int most_iterations_on_a_level = 5000;
    constexpr unsigned int most_stalls = 3;

    constexpr double stage_reduction = 1e-2;
  } // namespace

  NewtonResult DirectMethod::semismooth_newton(LevelProblem &level,
                                               const ControlLaw &law,
                                               Iterate &x,
                                               const double reduction,
                                               CoupledWork &work)
  {
    work.kind = level.solver.kind();
    FullSystem system(level.levels, level.system, law, work);
    return SemismoothNewton(level.reduced.scales, reduction,
                            system.is_convex() ? most_convex_steps : most_newton_steps)
      .solve(system, x);
  }

  NewtonResult DirectMethod::sqp(LevelProblem &level,
                                 const ControlLaw &law,
                                 Iterate &x,
                                 const double reduction,
                                 CoupledWork &work)
  {
    work.kind = level.solver.kind();
    FullSystem whole(level.levels, level.system, law, work);
    StepMonitor monitor(whole, level.reduced.scales, reduction);
    NewtonResult result;
    for (unsigned int outer = 0; !result.converged && outer < most_newton_steps; ++outer)
      {
        QuadraticSubproblem subproblem(level.levels, level.system, law, work, x);
        Iterate step = x;
        const NewtonResult inner =
          SemismoothNewton(level.reduced.scales, reduction, most_newton_steps)
            .solve(subproblem, step);
        result.n_steps += inner.n_steps;
        add(step, -1., x);
        const double length = inner.converged ? whole.trusted_length(x, step.state) : 0;
        if (length == 0)
          break;
        add(x, length, step);
        monitor.record(step, length);
        result.converged = monitor.is_negligible(subproblem.solve_roughly(whole.residual(x)));
      }
    return result;
  }

  LevelOutcome DirectMethod::solve(LevelProblem &level, bool /*is_first*/)
  {
    LevelOutcome outcome;
    improve(level, level.warm_start(), outcome);
    return outcome;
  }

  void DirectMethod::improve(LevelProblem &level,
                             std::optional<Iterate> start,
                             LevelOutcome &outcome) const
  {
    const PhaseTimer::Scope scope(level.timer, Phase::direct_solves);
    const double cost = level.problem.control_cost;
    outcome.space_dimension = level.space.n_unknowns();
    const auto offer = [&](const Iterate &x) {
      Assessment assessment = level.assess(x);
      const double excess = assessment.excess;
      if (excess <= outcome.result.excess)
        outcome.result = std::move(assessment);
      return excess;
    };

    bool found = start && iterate(level, cost, *start, final_reduction, outcome);
    const unsigned int n_attempts = start && level.has_fallback ? 0 : LevelProblem::n_cold_starts;
    for (unsigned int attempt = 0; !found && attempt < n_attempts; ++attempt)
      if (std::optional<Iterate> cold = level.cold_start(attempt))
        {
          found = continue_in_cost(level, *cold, outcome);
          if (found || !start)
            start = std::move(cold);
        }

    // Each further round gains a factor of its own, until rounding stops it.
    double excess = offer(*start);
    for (unsigned int round = 0; found && excess > 1 && round < 10; ++round)
      {
        const double before = excess;
        iterate(level, cost, *start, final_reduction, outcome);
        excess = offer(*start);
        if (!(excess < 0.5 * before))
          break;
      }

    outcome.diverged = !found;
  }

  bool DirectMethod::iterate(LevelProblem &level,
                             const double control_cost,
                             Iterate &x,
                             const double reduction,
                             LevelOutcome &outcome) const
  {
    if (outcome.n_newton_steps > most_steps_on_a_level ||
        (outcome.n_steps_in_vain > most_steps_in_vain && !level.problem.traits.is_convex) ||
        outcome.coupled_work.n_iterations > most_iterations_on_a_level ||
        outcome.coupled_work.n_stalls > most_stalls)
      return false;
    level.progress("direct solve, control cost " + format_number(control_cost, 2) + ", " +
                   std::to_string(outcome.n_newton_steps) + " Newton steps so far");
    const NewtonResult result =
      iteration(level, {control_cost, level.problem.sparsity_cost, level.problem.control_gain}, x,
                reduction, outcome.coupled_work);
    outcome.n_newton_steps += result.n_steps;
    outcome.n_steps_in_vain += result.converged ? 0 : result.n_steps;
    return result.converged;
  }

  bool DirectMethod::continue_in_cost(LevelProblem &level, Iterate &x, LevelOutcome &outcome) const
  {
    const double target = level.problem.control_cost;
    const double easy_cost = 0.1 * level.reduced.scales.cost;
    double cost = easy_cost > 10 * target ? easy_cost : target;

    double solved_cost = 0;

    // Where the cost is not what makes the problem hard, other costs fail alike.
    for (unsigned int n_failures = 0; n_failures < (solved_cost > 0 && target < easy_cost ? 6 : 3);)
      {
        Iterate next = x;
        if (iterate(level, cost, next, cost == target ? final_reduction : stage_reduction, outcome))
          {
            x = std::move(next);
            if (cost == target)
              return true;
            const double ratio =
              solved_cost > 0 ? std::min(std::pow(solved_cost / cost, 1.5), 30.) : 10;
            solved_cost = cost;
            cost = std::max(cost / ratio, target);
          }
        else
          {
            ++n_failures;
            cost = solved_cost > 0 ? std::sqrt(cost) * std::sqrt(solved_cost) : 100 * cost;
          }
      }
    return false;
  }
} // namespace mlcontrol
