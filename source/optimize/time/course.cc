#include "optimize/time/course.h"

#include "optimize/time/control_in_time.h"

namespace mlcontrol
{
  namespace
  {
    /// Between two steps, the mean of both sides. At a small α the control's lines are too flat or
    /// too steep by a multiple of the step, which cancels there.
    Vector balanced_value(const TimeGrid &grid, const Vector &function, const double time)
    {
      Vector sum = grid.value(function, grid.at(time, TimeGrid::Limit::from_before));
      add(sum, 1., grid.value(function, grid.at(time, TimeGrid::Limit::from_after)));
      return scaled(std::move(sum), 0.5);
    }
  } // namespace

  Course::Course(const Problem &problem,
                 const Discretization &levels,
                 TimeGrid steps,
                 Optimum given,
                 const std::vector<double> &observed)
    : grid(std::move(steps))
    , problem(problem)
    , levels(levels)
    , solution(std::move(given))
    , observed(observed.begin(), observed.end())
    , data(problem.control.actuators)
  {
    if (problem.control.is_constant && problem.control.is_pointwise())
      argument = grid.combination(solution.adjoint, shares_in_argument(problem.control, grid));
  }

  Course::Actuators Course::actuators_at(const double time) const
  {
    *problem.time->clock = {time};
    const Vector moments = problem.control.is_constant ?
                             solution.arguments :
                             balanced_value(grid, solution.arguments, time);
    Actuators result{{}, data.now()};
    for (std::size_t k = 0; k < moments.size(); ++k)
      result.values.push_back(problem.control.law().value<double>(moments[k], result.data[k]));
    return result;
  }

  Optimum Course::at(const double time) const
  {
    Optimum now{
      {grid.value(solution.state, grid.at(time)), balanced_value(grid, solution.adjoint, time)},
      actuators_at(time).values,
      solution.budget_multiplier,
      solution.penalty};
    now.other_argument = argument;
    if (time == 0 && problem.control.place != Control::Place::initial_state)
      now.state =
        levels.nodal_values(problem.time->initial_state, Discretization::Purpose::output).values;
    return now;
  }
} // namespace mlcontrol
