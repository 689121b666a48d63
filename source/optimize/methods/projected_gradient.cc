#include "optimize/methods/projected_gradient.h"

#include <algorithm>
#include <deque>

namespace mlcontrol
{
  namespace
  {
    /// The steps grow like 1/√α, and from here on every other method is far faster.
    constexpr unsigned int most_trials_on_level = 3000;

    /// The lengths of Barzilai and Borwein raise J for a dozen steps at a time.
    constexpr std::size_t remembered_values = 20;

    /// The errors of one step's solves are in the next step's gradient, magnified by 1/α.
    constexpr double accuracy = 1e-5;
  } // namespace

  std::optional<Assessment> assess_control(Level &level, Iterate argument, const Iterate &guess)
  {
    Iterate response = guess;
    if (!level.respond(argument, response, accuracy, Reaction::linearized))
      return std::nullopt;
    if (!level.control_needs_state())
      argument.state = response.state;
    if (!argument.moments.empty())
      argument.adjoint = response.adjoint;
    Assessment point = level.bound(std::move(argument), std::move(response), bound_margin);
    return point.algebraic_error ? std::optional(std::move(point)) : std::nullopt;
  }

  unsigned int take_gradient_steps(Level &level,
                                   const Task &task,
                                   Assessment &current,
                                   const unsigned int most_trials)
  {
    const double cost = task.problem.control.cost;
    double length = cost / (cost + level.scales().cost);
    std::deque<double> values = {0};
    unsigned int n_steps = 0;
    for (unsigned int trial = 0; !current.verdict.holds() && trial < most_trials && length > 1e-16;
         ++trial)
      {
        task.progress("gradient step " + std::to_string(n_steps + 1));
        const Iterate &q = current.iterate;
        const Iterate &p = *current.response;
        Iterate argument = q;
        add(argument, length, difference(p, q));
        std::optional<Assessment> next =
          assess_control(level, std::move(argument), *current.response);
        const ControlStep step =
          next ? level.control_step({&q, &next->iterate}, {&p, &*next->response}) : ControlStep();

        // The trapezoidal rule is free of cancellation, but exact only for a quadratic J.
        const double objective = current.values.objective;
        const double least_change =
          next && !task.problem.traits.is_quadratic ?
            next->values.objective - objective - accuracy * std::abs(objective) :
            step.objective_change;
        const double value = values.back() + std::max(step.objective_change, least_change);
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
        if (!task.problem.control.is_pointwise() &&
            std::string_view(next->verdict.field) == "adjoint")
          if (auto whole = assess_control(level, *next->response, *next->response);
              whole && whole->verdict.holds())
            next = std::move(whole);
        current = std::move(*next);
        ++n_steps;
      }
    return n_steps;
  }

  Outcome follow_gradient(Level &level, const Task &task)
  {
    Outcome outcome;
    std::optional<Assessment> current;
    if (const std::optional<Iterate> start = level.start(Level::Start::level_before))
      current = assess_control(level, *start, *start);
    else if (const std::optional<Iterate> cold = level.start(Level::Start::no_control))
      current = assess_control(level, without_control(*cold), *cold);
    if (!current)
      {
        outcome.result =
          level.bound(*level.start(Level::Start::near_target), std::nullopt, bound_margin);
        outcome.conclude(Status::too_few_gradient_steps);
        return outcome;
      }

    const unsigned int n_steps = take_gradient_steps(level, task, *current, most_trials_on_level);
    outcome.result = std::move(*current);
    outcome.remedies.push_back(std::to_string(n_steps) + " gradient steps");
    outcome.conclude(Status::too_few_gradient_steps);
    return outcome;
  }
} // namespace mlcontrol
