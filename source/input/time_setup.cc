#include "input/time_setup.h"

#include "base/text.h"
#include "problem/actuators.h"
#include "problem/data_in_time.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    const std::string end_key = "Time/End time";
    const std::string capacity_key = "State equation/Capacity";

    void check_stationary(const LawReader &reader)
    {
      const std::string reason = "Time/End time is 0, which makes the problem stationary";
      reader.refuse_given({"Objective/Final state", "Objective/Final weight"}, reason);
      if (reader.parameters.text("Control/Acts on") == "initial state")
        reader.parameters.refuse("Control/Acts on",
                                 "there is no initial state, since " + reason + ".");
      for (const std::string key : {"Time/Steps", "Time/Initial state", "State equation/Capacity",
                                    "Control/Constant in time"})
        if (reader.is_given(key))
          reader.remarks.warn(reader.parameters.place(key) + " has no effect, since " + reason +
                              ".");
    }

    void refuse_stationary_features(const LawReader &reader)
    {
      const internal::Parameters &parameters = reader.parameters;
      if (reader.kind.model != Model::diffusion)
        parameters.refuse(
          "State equation/Model",
          parameters.text("State equation/Model") +
            " is solved only as a stationary problem, but Time/End time is above 0.");
      if (reader.slots.n_pressures > 0)
        parameters.refuse(end_key,
                          "an equation with a pressure is solved only as a stationary problem.");
      if (parameters.text("Mesh/Adaptivity/Enabled") == "true")
        parameters.refuse(
          "Mesh/Adaptivity/Enabled",
          "adaptivity is not available in time. Give a graded mesh, and refine it uniformly.");
      if (reader.is_given("Solver/Initial state"))
        parameters.refuse(
          "Solver/Initial state",
          "it chooses a branch of a stationary problem. The state at t = 0 is Time/Initial state.");
      if (!(reader.end_time > 1e-100 && reader.end_time < 1e100))
        parameters.refuse(end_key, "it must be between 1e-100 and 1e100.");
    }

    Terms read_capacity(const LawReader &reader)
    {
      const NamedFormula given = reader.read(capacity_key, Knows::state_and_gradient);
      Terms capacity = reader.by_component(given, Single::for_each);
      if (are_zero(capacity))
        throw InputError(
          given.name +
          ": it must be positive, but is 0. For a stationary problem, set Time/End time = 0.");
      for (const Term &term : capacity)
        if (term.expression.depends_on_state())
          throw InputError(term.name +
                           ": it cannot depend on 'state'. Take the stored heat H = ∫ c dy as the "
                           "state instead, with the capacity 1 and the Diffusion κ/c.");
      return capacity;
    }
  } // namespace

  void set_evolution(Problem &problem, const LawReader &reader)
  {
    if (!reader.clock)
      return check_stationary(reader);
    refuse_stationary_features(reader);
    const auto data = [&](const char *key, const Single single) {
      return reader.by_component(reader.read(key, Knows::position), single);
    };
    Evolution &time = problem.time.emplace(Evolution{reader.clock, reader.end_time});
    time.capacity = read_capacity(reader);
    time.initial_state = data("Time/Initial state", Single::only_zero);
    time.final_state = data("Objective/Final state", Single::only_zero);
    time.final_weight = data("Objective/Final weight", Single::for_each);

    if (are_zero(time.final_weight) && reader.is_given("Objective/Final state"))
      reader.remarks.warn(reader.parameters.place("Objective/Final state") +
                          " has no effect, since Objective/Final weight is 0.");
    if (!are_zero(time.final_weight) && !reader.is_given("Objective/Weight") &&
        !reader.is_given("Objective/Desired state") && !are_zero(time.final_state))
      reader.remarks.notice("besides the final state, the state is drawn to 0 at all times. "
                            "Objective/Weight = 0 leaves that out.");
  }

  void set_steps(Problem &problem, const LawReader &reader)
  {
    Evolution &time = *problem.time;
    const unsigned int n_steps = reader.parameters.count("Time/Steps");
    std::vector<Expression> on_walls = expressions_of({&problem.dirichlet_values});
    std::vector<Expression> all = formulas_of(problem.control.actuators);
    for (const Actuator &actuator : problem.control.actuators)
      for (const Term &shape : actuator.shape)
        all.push_back(shape.expression);
    for (const Integrands *part : problem.all_integrands())
      for (const Expression &formula : problem.data_of(*part))
        all.push_back(formula);
    all.insert(all.end(), on_walls.begin(), on_walls.end());

    // More than these would make the steps, and not follow them.
    const std::size_t most_jumps = 64 + 2 * std::size_t(n_steps);
    const std::optional<std::vector<double>> jumps = find_jumps(all, time.end, most_jumps);
    if (!jumps)
      reader.remarks.warn(reader.parameters.place("Time/Steps") + ": the data jumps more than " +
                          std::to_string(most_jumps) +
                          " times, too often for the steps to end at each jump. Sources count with "
                          "their means over each step, but other data may be missed. Raise it.");
    time.first_steps = steps_through(jumps.value_or(std::vector<double>()), time.end, n_steps);
    if (time.first_steps.size() > n_steps)
      reader.remarks.notice("the first level has " + std::to_string(time.first_steps.size()) +
                            " steps, so that one ends at each jump of the data.");

    // A state that does not fit its walls, or that jumps itself, begins like the root of the time.
    // So does the adjoint of a final cost, backwards.
    const std::vector<double> of_walls =
      find_jumps(on_walls, time.end, most_jumps).value_or(std::vector<double>());
    for (std::size_t i = 0; i < time.first_steps.size(); ++i)
      time.first_steps[i].starts_roughly =
        i == 0 || std::count(of_walls.begin(), of_walls.end(), time.first_steps[i - 1].end) > 0;
    time.first_steps.back().ends_roughly = !are_zero(time.final_weight);
  }

  void check_control_in_time(const Problem &problem, const LawReader &reader)
  {
    const Control &control = problem.control;
    if (!control.is_constant || control.place == Control::Place::initial_state)
      return;
    const std::string key = "Control/Constant in time";
    bool data_moves = any_knows_time(formulas_of(control.actuators));
    bool factor_moves = control.knows_state;
    for (const Integrands *part : problem.all_integrands())
      {
        data_moves |=
          control.is_pointwise() && any_knows_time(control.data_in(part->control_region));
        factor_moves |=
          any_knows_time(expressions_of({&part->control_region, &part->control_factors}));
      }
    if (control.is_pointwise() && (factor_moves || problem.traits.stabilization_knows_time))
      reader.parameters.refuse(key,
                               "a control that is free at every point can be constant only if its "
                               "Factor does not know the state, and neither that, its Region nor "
                               "the Convection knows the time. Give Control/Actuators.");
    if (data_moves || any_knows_time(expressions_of({&control.exact})))
      reader.parameters.refuse(key, "the control's bounds, its nominal value and its exact value "
                                    "cannot depend on the time then.");
  }
} // namespace mlcontrol
