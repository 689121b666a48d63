#include "problem/units.h"

namespace mlcontrol
{
  namespace
  {
    class UnitChange
    {
    public:
      UnitChange(const Slots &slots, const ComponentUnits &units)
        : slots(slots)
        , units(units)
      {
        for (unsigned int slot = 0; slot < slots.size(); ++slot)
          old_state.push_back(of_state(slot) * Expression(state_variable(slot)));
      }

      double of_state(const unsigned int slot) const { return units.state[slots.component(slot)]; }
      double of_equation(const unsigned int slot) const
      {
        return units.adjoint[slots.component(slot)];
      }

      /// Any function of the state.
      void law(Expression &f, const double factor = 1) const { f = factor * f.at_state(old_state); }

      /// By slots or by components: terms of the equations, and values of the state.
      void equations(Terms &terms) const
      {
        for (unsigned int slot = 0; slot < terms.size(); ++slot)
          law(terms[slot].expression, of_equation(slot));
      }
      void states(Terms &terms) const
      {
        for (unsigned int c = 0; c < terms.size(); ++c)
          law(terms[c].expression, 1 / of_state(c));
      }

      void integrands(Integrands &part, const bool has_factor) const
      {
        if (has_factor && part.has_control() && part.control_factors.empty())
          {
            part.control_factors.resize(slots.size());
            for (unsigned int c = 0; c < slots.n_components; ++c)
              part.control_factors[c] = {select(part.control_region[c].expression, 1., 0.),
                                         part.control_region[c].name};
          }
        for (Terms *terms : {&part.source, &part.laws, &part.control_factors})
          equations(*terms);
        states(part.desired_state);
        for (unsigned int c = 0; c < slots.n_components; ++c)
          law(part.weight[c].expression, of_state(c) * of_state(c));
        law(part.state_cost.expression);
      }

      void evolution(Evolution &time) const
      {
        states(time.initial_state);
        states(time.final_state);
        for (unsigned int c = 0; c < slots.n_components; ++c)
          {
            law(time.capacity[c].expression, of_equation(c) * of_state(c));
            law(time.final_weight[c].expression, of_state(c) * of_state(c));
            for (TimedReading &reading : time.readings)
              {
                reading.values[c] /= of_state(c);
                reading.weights[c] *= of_state(c) * of_state(c);
              }
          }
      }

    private:
      const Slots slots;
      const ComponentUnits &units;
      std::vector<Expression> old_state;
    };
  } // namespace

  Problem with_units(Problem problem, const ComponentUnits &units)
  {
    const UnitChange change(problem.slots, units);
    for (const unsigned int c : problem.controlled_components())
      problem.control.has_factor |= units.adjoint[c] != 1;
    change.integrands(problem.cells, problem.control.has_factor);
    change.integrands(problem.at_sensors, false);

    // Each of the Dirichlet values serves one component, on any number of parts.
    const Terms given = problem.dirichlet_values;
    for (BoundaryPart &part : problem.boundary)
      {
        change.integrands(part.integrands, problem.control.has_factor);
        for (unsigned int c = 0; c < part.dirichlet.size(); ++c)
          if (const std::optional<unsigned int> &index = part.dirichlet[c])
            problem.dirichlet_values[*index].expression = given[*index].expression / units.state[c];
      }

    for (auto &[coupling, coefficient] : problem.linear_terms)
      change.law(coefficient.expression,
                 change.of_equation(coupling.row) * change.of_state(coupling.column));
    for (unsigned int i = 0; i < problem.transport.size(); ++i)
      change.law(problem.transport[i],
                 units.adjoint[i / problem.slots.dim] * units.state[i / problem.slots.dim]);
    for (Terms *added : {&problem.nominal_diffusion, &problem.least_diffusion})
      for (unsigned int c = 0; c < added->size(); ++c)
        change.law((*added)[c].expression, units.adjoint[c] * units.state[c]);
    for (Requirement &requirement : problem.requirements)
      change.law(requirement.margin.expression);
    for (Term &field : problem.derived_fields)
      change.law(field.expression);
    for (Expression &entry : problem.stress)
      change.law(entry);
    for (unsigned int c = 0; c < problem.inertia.size(); ++c)
      change.law(problem.inertia[c], units.adjoint[c]);

    for (Terms *values : {&problem.state_bounds.lower, &problem.state_bounds.upper,
                          &problem.exact_state, &problem.initial_state})
      change.states(*values);
    for (unsigned int c = 0; c < problem.exact_adjoint.size(); ++c)
      change.law(problem.exact_adjoint[c].expression, 1 / units.adjoint[c]);
    if (problem.time)
      change.evolution(*problem.time);
    for (unsigned int c = 0; c < problem.slots.n_components; ++c)
      {
        change.law(problem.known_state[c], 1 / units.state[c]);
        problem.units.state[c] *= units.state[c];
        problem.units.adjoint[c] *= units.adjoint[c];
      }
    return problem;
  }
} // namespace mlcontrol
