#include "input/control_factor.h"

#include "problem/actuators.h"

namespace mlcontrol
{
  namespace
  {
    const std::string acts_on_key = "Control/Acts on";

    /// Pairwise, which keeps the expression shallow.
    Expression sum_of(const Expression *terms, const std::size_t n)
    {
      return n == 1 ? terms[0] : sum_of(terms, n / 2) + sum_of(terms + n / 2, n - n / 2);
    }

    void control_diffusion(Problem &problem, const Terms &factor, const LawReader &reader)
    {
      Control &control = problem.control;
      if (control.place != Control::Place::cells)
        reader.parameters.refuse(
          acts_on_key, "the diffusion is in the cells, but Control/Boundary puts the control on "
                       "the boundary. For a heat transfer coefficient, use Control/Factor.");
      control.place = Control::Place::diffusion;

      const Slots &slots = problem.slots;
      for (unsigned int c = 0; c < slots.n_components; ++c)
        {
          const Expression g =
            select(problem.cells.control_region[c].expression, factor[c].expression, 0.);
          for (unsigned int d = 0; d < slots.dim; ++d)
            problem.cells.control_factors[slots.gradient(c, d)] = {
              -g * Expression(state_variable(slots.gradient(c, d))), factor[c].name};

          std::vector<Expression> nominal;
          std::vector<Expression> least;
          for (const Actuator &at : control.actuators)
            {
              const Expression share = select(g, g * at.shape[c].expression, 0.);
              const auto &[lower, upper, given] = at.formulas;
              nominal.push_back(call(Operation::min, call(Operation::max, given, lower), upper) *
                                share);
              least.push_back(
                select(share, share * select(call(Operation::less, 0., share), lower, upper), 0.));
            }
          problem.nominal_diffusion.push_back(
            {sum_of(nominal.data(), nominal.size()), factor[c].name});
          problem.least_diffusion.push_back(
            {sum_of(least.data(), least.size()), reader.parameters.place("Control/Lower bound")});
        }
    }

    /// The initial state enters the equations with the capacity, and so does its control.
    void control_initial_state(Problem &problem, Terms &factor, const LawReader &reader)
    {
      Control &control = problem.control;
      if (control.place != Control::Place::cells)
        reader.parameters.refuse(acts_on_key, "the initial state is in the cells, but "
                                              "Control/Boundary puts the control on the boundary.");
      control.place = Control::Place::initial_state;
      control.is_constant = true;
      std::vector<Expression> data = control.data_in(problem.cells.control_region);
      for (const std::vector<Expression> &more :
           {formulas_of(control.actuators),
            expressions_of({&factor, &problem.cells.control_region})})
        data.insert(data.end(), more.begin(), more.end());
      if (any_knows_time(data) || any_knows_state(data))
        reader.parameters.refuse(acts_on_key,
                                 "a control of the initial state has no data that knows the time, "
                                 "and no Factor that knows the state.");
      for (unsigned int c = 0; c < factor.size(); ++c)
        factor[c].expression = factor[c].expression * problem.time->capacity[c].expression;
    }
  } // namespace

  bool controls_diffusion(const LawReader &reader)
  {
    return reader.parameters.text(acts_on_key) == "diffusion";
  }

  void set_control_factor(Problem &problem, const LawReader &reader)
  {
    Terms factor =
      reader.by_component(reader.read("Control/Factor", Knows::state), Single::for_each);
    if (reader.parameters.text(acts_on_key) == "initial state")
      control_initial_state(problem, factor, reader);
    Control &control = problem.control;
    control.has_factor = control.knows_state = controls_diffusion(reader);
    for (unsigned int c = 0; c < problem.slots.n_primary(); ++c)
      {
        control.has_factor |= !factor[c].expression.is(1);
        control.knows_state |= factor[c].expression.depends_on_state();
      }
    if (control.has_factor && are_zero(factor))
      reader.parameters.refuse("Control/Factor",
                               "it is zero, so the control would have no effect.");

    for (Integrands *part : problem.all_integrands())
      if (control.has_factor && part->has_control())
        {
          part->control_factors.resize(problem.slots.size());
          for (unsigned int c = 0; !controls_diffusion(reader) && c < factor.size(); ++c)
            part->control_factors[c] = {
              select(part->control_region[c].expression, factor[c].expression, 0.), factor[c].name};
        }
    if (controls_diffusion(reader))
      {
        problem.cells.control_factors.resize(problem.slots.size());
        control_diffusion(problem, factor, reader);
      }
  }
} // namespace mlcontrol
