#include "optimize/methods/direct_method.h"

#include "base/text.h"
#include "optimize/policy/continuation.h"

namespace mlcontrol
{
  namespace
  {
    NewtonResult sqp(Level &level, const double cost, Iterate &x, const NewtonSettings &settings)
    {
      const std::unique_ptr<OptimalitySystem> whole = level.whole_problem(cost, nullptr);
      const SemismoothNewton newton(level.scales(), {settings.reduction, settings.most_steps, ~0U});
      StepMonitor monitor(*whole, level.scales(), settings.reduction);
      NewtonResult result;
      for (unsigned int outer = 0; !result.converged && outer < settings.most_steps; ++outer)
        {
          const std::unique_ptr<OptimalitySystem> model = level.whole_problem(cost, &x);
          Iterate step = x;
          const NewtonResult inner = newton.solve(*model, step);
          result.n_steps += inner.n_steps;
          add(step, -1., x);
          const double length = inner.converged ? whole->trusted_length(x, step.state) : 0;
          if (length == 0)
            break;
          add(x, length, step);
          monitor.record(step, length);
          result.converged = monitor.is_negligible(model->solve_roughly(whole->residual(x)));
        }
      return result;
    }

    NewtonResult iterate(Level &level,
                         const Task &task,
                         const double difficulty,
                         const double reduction,
                         Iterate &x,
                         Work &work)
    {
      const double cost = task.problem.control.cost / difficulty;
      task.progress("direct solve, control cost " + format_number(cost, 2) + ", " +
                    std::to_string(work.n_newton_steps) + " Newton steps so far");
      const NewtonSettings settings = newton_on_level(task.problem.traits.is_quadratic, reduction);
      const NewtonResult result =
        task.settings.method == MethodName::sqp && !task.problem.control.knows_state ?
          sqp(level, cost, x, settings) :
          SemismoothNewton(level.scales(), settings).solve(*level.whole_problem(cost, nullptr), x);
      work.n_newton_steps += result.n_steps;
      return result;
    }

    bool continue_in_cost(Level &level, const Task &task, Iterate &x, Work &work)
    {
      for (std::optional stage =
             first_stage_of_cost(task.problem.control.cost / level.scales().cost);
           stage;)
        {
          Iterate next = x;
          const bool is_solved =
            iterate(level, task, stage->difficulty,
                    stage->is_last() ? final_reduction : stage_reduction, next, work)
              .converged;
          if (is_solved)
            x = std::move(next);
          if (is_solved && stage->is_last())
            return true;
          stage = next_stage(*stage, is_solved);
        }
      return false;
    }
  } // namespace

  Outcome
  solve_directly(Level &level, const Task &task, std::optional<Iterate> start, Outcome so_far)
  {
    Outcome outcome = std::move(so_far);

    // Steps with free moments are not damped, and one that fails may end anywhere.
    if (start && !start->moments.empty() && !outcome.result.response)
      outcome.result = level.assess(*start);
    const NewtonResult first =
      start ? iterate(level, task, 1, task.level_before.reduction, *start, outcome.work) :
              NewtonResult();
    bool found = first.converged;

    // Kinks that defeat a good start defeat the others too, and free moments have a better remedy.
    const bool gives_up = start && (task.situation.may_round_kinks || !start->moments.empty());
    for (const Level::Start which : {Level::Start::no_control, Level::Start::near_target})
      if (std::optional<Iterate> cold = found || gives_up ? std::nullopt : level.start(which))
        {
          found = continue_in_cost(level, task, *cold, outcome.work);
          if (found || !start)
            start = std::move(cold);
        }

    // Newton's method stops by its steps, and the level by the bound. Each further round gains a
    // factor of its own, until rounding stops it.
    for (double before = std::numeric_limits<double>::infinity();;)
      {
        Assessment assessment = level.assess(*start);
        const double excess = assessment.verdict.excess;
        if (std::isinf(before))
          outcome.record.reduction =
            reduction_after(task.situation.ladder.sizes.back(), excess, first.reduction);
        if (excess <= outcome.result.verdict.excess)
          outcome.result = std::move(assessment);
        if (!found || excess <= 1 || !(excess < std::exchange(before, excess) / 2))
          break;
        iterate(level, task, 1, excess < 10 ? stage_reduction : final_reduction, *start,
                outcome.work);
      }
    outcome.small_dimension.reset();
    outcome.conclude(found ? Status::limited_by_rounding : Status::newton_diverged);
    return outcome;
  }
} // namespace mlcontrol
