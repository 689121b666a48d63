#include "optimize/time/earlier_solution.h"

#include <utility>

namespace mlcontrol
{
  EarlierSolution::EarlierSolution(const Stages &stages, const Inheritance &inheritance)
    : stages(stages)
    , inheritance(inheritance)
    , grid(time_grid(stages.run, inheritance.n_halvings_below))
  {
  }

  Optimum EarlierSolution::at(const unsigned int stage)
  {
    const TimeGrid::Blend blend = grid.at(stages.grid.time(stage));
    const bool is_known = std::exchange(known_step, blend.step) == blend.step;
    Optimum result;
    for (Vector Iterate::*field : {&Iterate::state, &Iterate::adjoint})
      {
        for (unsigned int i = 0; !is_known && i < known.size(); ++i)
          known[i].*field =
            stages.run.levels.carry_up(grid.stage(inheritance.solution.*field, 2 * blend.step + i),
                                       inheritance.n_halvings_below);
        Vector &sum = result.*field = known[0].*field;
        const Vector &second = known[1].*field;
        for (std::size_t i = 0; i < sum.size(); ++i)
          sum[i] += blend.shares[1] * (second[i] - sum[i]);
      }
    result.budget_multiplier = inheritance.solution.budget_multiplier;
    return result;
  }

  Vector EarlierSolution::in_slots(const Vector &moments) const
  {
    if (stages.run.problem.control.is_constant)
      return moments;
    Vector all;
    for (unsigned int s = 0; s < stages.grid.n_stages(); ++s)
      stages.grid.set_stage(all, s, grid.value(moments, grid.at(stages.grid.time(s))));
    return all;
  }

  Vector mean_state(const Run &run, const Inheritance &inheritance)
  {
    *run.problem.time->clock = {};
    if (!inheritance.is_usable)
      return run.levels
        .nodal_values(run.problem.time->initial_state, Discretization::Purpose::guess)
        .values;
    const TimeGrid grid = time_grid(run, inheritance.n_halvings_below);
    std::vector<double> shares(grid.n_stages());
    for (unsigned int s = 0; s < shares.size(); ++s)
      shares[s] = grid.weight(s) / run.problem.time->end;
    return run.levels.carry_up(grid.combination(inheritance.solution.state, shares),
                               inheritance.n_halvings_below);
  }
} // namespace mlcontrol
