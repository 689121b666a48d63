// The members of DiscreteSystem that say how good an iterate is.

#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  Functionals DiscreteSystem::functionals(const Iterate &x,
                                          const Iterate &response,
                                          const Optimum *earlier) const
  {
    const auto square = [](const Pack a) { return a * a; };
    const std::optional<double> of_desired_state = data->cost_of_desired_state(response.state);
    const Pack zero{};
    Pack objective{};
    ControlSums<Pack> control{problem.control.cost, problem.control.sparsity_cost};
    const ChosenControl chosen = data->control.choose(x, problem.control.law());
    const ChosenControl chosen_earlier =
      earlier != nullptr ? data->control.as_given(*earlier) : chosen;

    // The squared distances of the state and the adjoint from the response, and from the earlier
    // ones.
    std::array<Pack, 4> squares{};
    const auto add_component = [&](Points &points, const SampledBlock &block,
                                   const unsigned int c) {
      const Samples &dx = block.dx;
      const SampledComponent &b = block.components[c];
      const Samples desired =
        of_desired_state ? Samples{&zero, 0} : data->desired_state(points, block, c);
      const PointValues &y = points.function(0)[c];
      const PointValues &p = points.function(1)[c];
      const PointValues &true_y = points.function(2)[c];
      const PointValues &true_p = points.function(3)[c];
      const PointValues &earlier_y = points.function(4)[c];
      const PointValues &earlier_p = points.function(5)[c];
      for (unsigned int q = 0; q < points.n_packs; ++q)
        objective += 0.5 * b.observed_dx[q] * square(true_y[q] - desired[q]);
      const bool has_norms = points.part == Points::cells && !problem.slots.is_pressure(c);
      for (unsigned int q = 0; has_norms && q < points.n_packs; ++q)
        {
          squares[0] += dx[q] * square(y[q] - true_y[q]);
          squares[1] += dx[q] * square(p[q] - true_p[q]);
          squares[2] += dx[q] * square(y[q] - earlier_y[q]);
          squares[3] += dx[q] * square(p[q] - earlier_p[q]);
        }
    };
    const auto add_block = [&](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_component(points, block, c);
      data->control.add_sums(points, block, chosen.law, chosen_earlier.law, control);
      block.laws->cost.evaluate(points, points.function(2),
                                [&](const LawTable::Entry & /*entry*/, const Pack *cost) {
                                  for (unsigned int q = 0; q < points.n_packs; ++q)
                                    objective += block.dx[q] * cost[q];
                                });
    };
    std::vector<SampledProblem::Function> functions;
    for (const Iterate *iterate : {&x, &response, &chosen_earlier.argument})
      {
        functions.push_back({iterate->state, Side::trial});
        functions.push_back({iterate->adjoint, Side::test});
      }
    data->integrate(functions, {},
                    problem.cells.state_cost.expression.is(0) ? Needs::values : Needs::laws,
                    add_block);
    const auto root = [this](const Pack sums) { return std::sqrt(data->total(sums)); };
    Functionals values;
    values.misfit = data->total(objective) + of_desired_state.value_or(0) +
                    (data->nodal_penalty ? data->nodal_penalty->cost(response.state) : 0);
    values.defect = {0, root(squares[0]), root(squares[1])};
    values.change = {0, root(squares[2]), root(squares[3])};
    values.budget_multiplier = chosen.law.gain * chosen.law.shift;
    if (!data->control.actuators || problem.control.is_dictated)
      {
        values.set_control(control.totals([this](const Pack &sum) { return data->total(sum); }));
        return values;
      }
    const Vector moments = data->control.actuators->moments(response);
    values.set_control(amplitude_law().sums(chosen.amplitudes.values, chosen.law.shift, moments,
                                            chosen_earlier.amplitudes.values));
    values.moments = problem.control.has_free_moments() ? moments : Vector();
    return values;
  }

  ControlStep DiscreteSystem::control_step(const IteratePair &arguments,
                                           const IteratePair &responses) const
  {
    return data->control.step(arguments, responses);
  }
} // namespace mlcontrol
