#include "problem/stage_problems.h"

#include "problem/data_in_time.h"

#include <utility>

namespace mlcontrol
{
  namespace
  {
    void dictate_control(Problem &problem, const bool acts)
    {
      if (!acts)
        {
          const Control given = std::exchange(problem.control, Control(problem.slots.n_components));
          problem.control.cost = given.cost;
          problem.nominal_diffusion = problem.least_diffusion = {};
          for (Integrands *part : problem.all_integrands())
            {
              part->control_region = Terms(problem.slots.n_components);
              part->control_factors.clear();
            }
        }
      problem.control.is_dictated = true;
      problem.control.budget.reset();
      problem.classify();
    }

    /// With A, and the control's place, alone.
    Problem emptied(Problem problem)
    {
      for (Integrands *part : problem.all_integrands())
        {
          Integrands empty(problem.slots);
          empty.control_region = part->control_region;
          empty.control_factors = part->control_factors;
          *part = empty;
        }
      problem.diffusion = problem.exact_state = problem.exact_adjoint = {};
      problem.requirements.clear();
      problem.state_bounds = {};
      return problem;
    }

  } // namespace

  Problem stage_problem(const Problem &problem, const TimeGrid &grid)
  {
    Problem stage = problem;
    const auto take_means = [&](Terms &terms) {
      for (Term &term : terms)
        term.expression = with_step_means(term.expression, grid);
    };
    take_means(stage.dirichlet_values);
    for (Integrands *part : stage.all_integrands())
      {
        take_means(part->source);
        take_means(part->laws);
        for (unsigned int c = 0; c < problem.slots.n_components; ++c)
          {
            const auto [lines, variance] = smoothed_target(part->desired_state[c].expression, grid);
            const Expression &w = part->weight[c].expression;
            part->desired_state[c].expression = lines;
            if (!variance.is(0))
              part->state_cost = {part->state_cost.expression + select(w, w / 2 * variance, 0.),
                                  part->desired_state[c].name};
          }
      }

    const Expression rate(Variable::rate, problem.time->clock);
    stage.time->first_step_end = grid.start(1);
    for (unsigned int c = 0; c < problem.slots.n_components; ++c)
      if (Term &capacity = stage.time->capacity[c]; !capacity.expression.is(0))
        {
          capacity.expression = stage.time->held_at_first(capacity.expression);
          Term &law = stage.cells.laws[c];
          law = {law.expression + capacity.expression * rate * Expression(state_variable(c)),
                 law.expression.is(0) ? capacity.name : law.name};
        }
    dictate_control(stage, problem.control.place != Control::Place::initial_state);
    return stage;
  }

  Problem initial_problem(const Problem &problem)
  {
    Problem start = emptied(problem);
    for (unsigned int c = 0; c < problem.slots.n_components; ++c)
      if (const Term &state = problem.time->initial_state[c]; !state.expression.is(0))
        start.cells.source[c] = {problem.time->capacity[c].expression * state.expression,
                                 state.name};
    dictate_control(start, problem.control.place == Control::Place::initial_state);
    return start;
  }

  Problem final_problem(const Problem &problem)
  {
    Problem end = emptied(problem);
    end.cells.weight = problem.time->final_weight;
    end.cells.desired_state = problem.time->final_state;
    dictate_control(end, false);
    return end;
  }

  Motion::Motion(const Problem &stage)
  {
    if (!stage.time)
      return;
    const bool of_tests = stage.traits.stabilization_knows_time;
    const StateBounds &bounds = stage.state_bounds;
    of_k = of_capacity = of_tests || any_knows_time(expressions_of({&stage.time->capacity}));
    of_state_bounds =
      any_knows_time(expressions_of({&bounds.lower, &bounds.upper, &bounds.region}));
    of_dirichlet_values = any_knows_time(expressions_of({&stage.dirichlet_values}));
    of_control_loads = of_tests;
    for (const Actuator &actuator : stage.control.actuators)
      of_control_loads |= any_knows_time(expressions_of({&actuator.shape}));
    for (const Integrands *part : stage.all_integrands())
      {
        for (const Term &law : part->laws)
          of_k |= slopes_know_time(law.expression, stage.slots);
        for (unsigned int slot = 0; slot < stage.slots.size(); ++slot)
          of_w |= slopes_know_time(part->state_cost.expression.derivative(slot), stage.slots);
        of_weight |= any_knows_time(expressions_of({&part->weight}));
        of_control_data |= any_knows_time(stage.control.data_in(part->control_region));
        of_control_region |= any_knows_time(expressions_of({&part->control_region}));
        of_control_loads |=
          any_knows_time(expressions_of({&part->control_region, &part->control_factors}));
      }
    of_w |= of_weight;
    of_control_data |= of_control_region;
  }
} // namespace mlcontrol
