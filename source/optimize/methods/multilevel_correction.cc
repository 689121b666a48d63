#include "optimize/methods/multilevel_correction.h"

#include "optimize/methods/correction.h"
#include "optimize/methods/direct_method.h"

namespace mlcontrol
{
  namespace
  {
    Assessment
    count_and_assess(Level &level, Correction correction, Outcome &outcome, const Ease &ease = {})
    {
      ++outcome.work.n_corrections;
      outcome.work.n_newton_steps += correction.newton.n_steps;
      outcome.small_dimension = correction.dimension;
      return level.assess(std::move(correction.x), ease.bounds_roughly);
    }

    /// On a large mesh, the small problem's solution stands in for that of a level before.
    std::optional<Iterate> start_in_coarse_space(Level &level, const Task &task, Work &work)
    {
      // This start is steps 1 and 2 for the control U(0).
      std::optional<Iterate> hat = level.start(Level::Start::no_control);
      if (!hat)
        return std::nullopt;
      Correction correction =
        correct_response(level, first_coarse_space(task.situation), std::move(*hat),
                         effort_for({}, task.problem, task.settings));
      work = {1, correction.newton.n_steps};
      return std::move(correction.x);
    }
  } // namespace

  Outcome correct_as_published(Level &level, const Task &task)
  {
    const unsigned int coarse = task.level_before.plan.coarse;
    const Effort effort = effort_for({}, task.problem, task.settings);
    std::optional<Iterate> start;
    for (const Level::Start which :
         {Level::Start::level_before, Level::Start::no_control, Level::Start::near_target})
      if (!start)
        start = level.start(which);

    Outcome outcome;
    Assessment &last = outcome.result;
    last = count_and_assess(level, correct(level, coarse, std::move(*start), effort), outcome);
    while (outcome.work.n_corrections < *task.settings.corrections && last.response)
      last = count_and_assess(level, correct_again(level, coarse, last, effort), outcome);
    outcome.record = task.level_before;
    outcome.conclude(Status::too_few_corrections);
    return outcome;
  }

  Outcome correct_until_converged(Level &level, const Task &task)
  {
    Situation situation = task.situation;
    std::optional<Iterate> start = level.start(Level::Start::level_before);
    Outcome outcome;
    if (!start && can_correct(situation))
      start = start_in_coarse_space(level, task, outcome.work);
    if (!start || !can_correct(situation))
      {
        outcome = solve_directly(level, task, std::move(start));
        outcome.record.plan.coarse = first_coarse_space(situation);
        return outcome;
      }

    situation.hardness = level.scales().cost / task.problem.control.cost;
    Assessment &best = outcome.result;
    Plan plan = plan_level(situation, task.level_before);
    Record record{plan};
    for (; plan.action == Plan::Action::correct; plan = plan_next(situation, record))
      {
        task.progress("correction " + std::to_string(outcome.work.n_corrections + 1));
        const Effort effort = effort_for(plan.ease, task.problem, task.settings);
        Correction correction = best.response ?
                                  correct_again(level, plan.coarse, best, effort) :
                                  correct(level, plan.coarse, std::move(*start), effort);
        const bool is_solved = correction.newton.converged;
        Assessment next = count_and_assess(level, std::move(correction), outcome, plan.ease);
        const double excess = next.verdict.excess;
        record = record_after(record, plan, outcome.work, excess, is_solved);
        if (!best.response || excess < best.verdict.excess)
          best = std::move(next);
      }
    outcome.conclude(Status::no_memory);
    if (!situation.is_first && record.plan.coarse != task.level_before.plan.coarse)
      outcome.remedies.emplace_back("V_H enlarged");

    if (plan.action == Plan::Action::solve_directly)
      {
        if (record.work.n_corrections > 0)
          start = plan.keeps_iterate && best.verdict.excess == record.excess ?
                    best.iterate :
                    level.start(Level::Start::level_before);
        outcome.remedies.emplace_back("solved directly");
        outcome = solve_directly(level, task, std::move(start), std::move(outcome));
        record.plan = plan;
        record.reduction = outcome.record.reduction;
      }

    // What a start from nothing took says nothing of the next level.
    outcome.record =
      situation.has_level_before ? record : Record{{Plan::Action::correct, record.plan.coarse}};
    return outcome;
  }
} // namespace mlcontrol
