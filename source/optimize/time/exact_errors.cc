#include "optimize/time/exact_errors.h"

#include "problem/actuators.h"

namespace mlcontrol
{
  FieldFigures
  exact_errors(const EquationsInTime &equations, const Decision &decision, const Iterate &solution)
  {
    const Stages &stages = equations.stages;
    const TimeGrid &grid = stages.grid;
    const Problem &problem = stages.run.problem;
    const ControlInTime &control = equations.control;
    const Control &kind = problem.control;
    if (kind.exact.empty() && problem.exact_state.empty() && problem.exact_adjoint.empty())
      return {};

    ActuatorData data(kind.actuators);
    const Vector arguments =
      control.amplitude_law ?
        control.amplitude_law->shifted(decision.argument.moments, decision.law.shift) :
        Vector();
    const Vector shift = kind.is_pointwise() ? Vector{decision.law.shift} : Vector();
    const auto of_actuators = [&](const Vector &moments) {
      double sum = 0;
      const std::vector<ActuatorData::Values> values = data.now();
      for (std::size_t k = 0; k < values.size(); ++k)
        sum += std::pow(kind.law().value<double>(moments[k], values[k]) - values[k].exact, 2);
      return sum;
    };

    // Gauss's rule with three points, since the error of a straight line vanishes at those of the
    // rule with two.
    const double side = std::sqrt(0.15);
    FieldNorms squares;
    for (unsigned int step = 0; step < grid.n_steps(); ++step)
      for (const auto &[share, part] :
           {std::pair(0.5 - side, 5. / 18), {0.5, 8. / 18}, {0.5 + side, 5. / 18}})
        {
          const double length = grid.start(step + 1) - grid.start(step);
          const TimeGrid::Blend moment = TimeGrid::within(step, share);
          stages.system->move_to({grid.start(step) + share * length, grid.clock(2 * step).rate});
          const FieldFigures own = stages.system->errors(
            {grid.value(solution.state, moment), grid.value(solution.adjoint, moment), shift});
          squares.state += part * length * std::pow(own.state.value_or(0), 2);
          squares.adjoint += part * length * std::pow(own.adjoint.value_or(0), 2);
          if (!kind.is_constant)
            squares.control +=
              part * length *
              (std::pow(own.control.value_or(0), 2) + of_actuators(grid.value(arguments, moment)));
        }
    if (kind.is_constant)
      {
        const StageSystem &system = control.system(0);
        const Vector zero = equations.space.zero_vector();
        squares.control =
          control.weight(0) *
          (kind.is_pointwise() ?
             std::pow(system.errors({zero, decision.argument.adjoint, shift}).control.value_or(0),
                      2) :
             of_actuators(arguments));
      }
    const auto root = [](const Terms &exact, const double square) {
      return exact.empty() ? std::nullopt : std::optional(std::sqrt(square));
    };
    return {root(kind.exact, squares.control), root(problem.exact_state, squares.state),
            root(problem.exact_adjoint, squares.adjoint)};
  }
} // namespace mlcontrol
