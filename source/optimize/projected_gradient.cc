#include "optimize/projected_gradient.h"

#include <algorithm>
#include <deque>

namespace mlcontrol
{
  namespace
  {
    constexpr unsigned int most_trials = 3000;
    constexpr std::size_t remembered_values = 20;

    /// The errors of one step's solves are in the next step's gradient, magnified by 1/α.
    constexpr double accuracy = 1e-5;

    std::optional<Assessment>
    assess_control(LevelProblem &level, Vector argument, const Iterate &guess)
    {
      std::optional<Iterate> response =
        level.reduced.respond(argument, level.problem.control_law(), guess, accuracy);
      if (!response)
        return std::nullopt;
      Iterate iterate{response->state, std::move(argument)};
      return level.assess(std::move(iterate), std::move(response));
    }
  } // namespace

  LevelOutcome ProjectedGradient::solve(LevelProblem &level, bool /*is_first*/)
  {
    LevelOutcome outcome;
    outcome.space_dimension = level.space.n_unknowns();
    outcome.advice = "The projected gradient method needs too many steps for a small control cost: "
                     "choose another Solver/Method.";

    std::optional<Assessment> current;
    if (const std::optional<Iterate> start = level.warm_start())
      current = assess_control(level, start->adjoint, *start);
    else if (const std::optional<Iterate> cold = level.cold_start(0))
      current = assess_control(level, level.space.zero_vector(), *cold);
    if (!current)
      {
        outcome.result = level.assess(level.constant_guess(0), std::nullopt);
        outcome.advice = "The state equation could not be solved for the first control: check "
                         "Reaction and Flux, or choose another Solver/Method.";
        return outcome;
      }

    const double cost = level.problem.control_cost;
    double length = cost / (cost + level.reduced.scales.cost);
    std::deque<double> values = {0};
    unsigned int n_steps = 0;
    for (unsigned int trial = 0; !current->converged() && trial < most_trials && length > 1e-16;
         ++trial)
      {
        level.progress("gradient step " + std::to_string(n_steps + 1));
        const Vector &q = current->iterate.adjoint;
        const Vector &p = current->response->adjoint;
        Vector argument = q;
        add(argument, length, difference(p, q));
        std::optional<Assessment> next =
          assess_control(level, std::move(argument), *current->response);
        const ControlStep step = next ? level.system.control_step({&q, &next->iterate.adjoint},
                                                                  {&p, &next->response->adjoint}) :
                                        ControlStep();

        const double value = values.back() + step.objective_change;
        const double stiffness = cost * step.squared_length;
        if (!next ||
            !(value <= *std::max_element(values.begin(), values.end()) - 1e-4 * stiffness / length))
          {
            length /= 2;
            continue;
          }
        values.push_back(value);
        if (values.size() > remembered_values)
          values.pop_front();
        for (double &remembered : values)
          remembered -= value;
        length = step.coupling > 0 ? stiffness / (stiffness + step.coupling) : 1;

        // Steps that suit the actuators hardly move the rest of q.
        if (!level.problem.actuators.empty() && std::string_view(next->worst_field) == "adjoint")
          if (auto whole = assess_control(level, next->response->adjoint, *next->response);
              whole && whole->converged())
            next = std::move(whole);
        current = std::move(next);
        ++n_steps;
      }

    outcome.result = std::move(*current);
    outcome.remedies.push_back(std::to_string(n_steps) + " gradient steps");
    return outcome;
  }
} // namespace mlcontrol
