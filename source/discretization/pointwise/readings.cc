#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    FieldFigures exact_errors(const SampledProblem &data,
                              const Iterate &solution,
                              const std::vector<double> &actuator_values)
    {
      const Problem &problem = data.problem;
      const unsigned int n = problem.slots.n_components;
      const std::array<const Terms *, 3> known = {&problem.control.exact, &problem.exact_state,
                                                  &problem.exact_adjoint};
      if (std::all_of(known.begin(), known.end(), std::mem_fn(&Terms::empty)))
        return {};
      std::array<Terms, 3> exact = {*known[0], *known[1], *known[2]};
      for (Terms &field : exact)
        field.resize(n);
      std::vector<Evaluator> evaluators;
      std::vector<ControlFormulas> controls;
      for (const Integrands *terms : problem.all_integrands())
        {
          Terms control = exact[0];
          for (unsigned int c = 0; c < n; ++c)
            control[c].expression =
              select(terms->control_region[c].expression, control[c].expression, 0.);
          evaluators.emplace_back(expressions_of({&control, &exact[1], &exact[2]}));
          controls.emplace_back(problem.control, terms->control_region);
        }

      Measure measure(problem);
      ValueChecks checks(data.space);
      std::array<Pack, 3> squares{};
      const auto add_block = [&](Points &points) {
        const bool in_cells = points.part == Points::cells;
        if (!in_cells && !problem.integrands(points.part).has_control())
          return;
        Evaluator &evaluator = evaluators[points.part + 1];
        ControlFormulas &control = controls[points.part + 1];
        points.evaluate(evaluator, nullptr);
        points.evaluate(control.evaluator, nullptr);
        const PointValues dx = measure.weights(points);
        for (unsigned int c = 0; c < n; ++c)
          for (unsigned int field = 0; field < (in_cells ? exact.size() : 1); ++field)
            {
              const Pack *wanted = evaluator.output(field * n + c);
              checks.require_finite(points, exact[field][c], wanted);
              const PointValues &values = points.function(field == 1 ? 0 : 1)[c];
              for (unsigned int q = 0; q < points.n_packs; ++q)
                {
                  const Pack error =
                    (field == 0 ? control.law.value(values[q], control.data(c)[q]) : values[q]) -
                    wanted[q];
                  squares[field] += dx[q] * error * error;
                }
            }
      };
      data.integrator->integrate({{&solution.state, &solution.adjoint}, false, add_block}, {},
                                 Accuracy::high);
      checks.conclude();
      for (std::size_t k = 0; data.space.ranks.is_root() && k < actuator_values.size(); ++k)
        squares[0][0] += std::pow(actuator_values[k] - problem.control.actuators[k].exact_value, 2);
      const auto error = [&](const unsigned int field) {
        return known[field]->empty() ? std::nullopt :
                                       std::optional(std::sqrt(data.total(squares[field])));
      };
      return {error(0), error(1), error(2)};
    }

    std::vector<double> at_sensors(const SampledProblem &data, const Vector &state)
    {
      const Problem &problem = data.problem;
      const unsigned int n = problem.slots.n_components;
      std::vector<double> values(problem.sensors.size() * n);
      if (values.empty())
        return values;
      Evaluator number({Expression(Variable::material)});
      data.integrate(
        {{state, Side::trial}}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
          if (points.part != problem.sensor_part())
            return;
          points.evaluate(number, nullptr);
          for (unsigned int i = 0; i < points.n_packs * n_lanes; ++i)
            for (unsigned int c = 0; block.dx[i / n_lanes][i % n_lanes] != 0 && c < n; ++c)
              values[static_cast<std::size_t>(as_doubles(number.output(0))[i]) * n + c] =
                as_doubles(points.function(0)[c].data())[i];
        });
      data.space.ranks.sum(values.data(), values.size());
      return values;
    }

    double control_shift(const SampledProblem &data, const Vector &adjoint)
    {
      if (data.problem.transport.empty() ||
          !data.problem.control.is_pointwise_in(Control::Place::cells))
        return 0;
      ControlSums sums;
      data.integrate({{adjoint, Side::test}, {adjoint, Side::trial}}, {}, Needs::values,
                     [&](Points &points, const SampledBlock &block) {
                       data.control.add_sums(
                         points, block,
                         {points.function(0), points.function(0), points.function(1)}, sums);
                     });
      return std::sqrt(data.total(sums.change));
    }
  } // namespace

  Readings DiscreteSystem::readings(const Iterate &solution) const
  {
    const std::vector<double> values =
      data->control.actuator_values(solution.adjoint, problem.control.law());
    return {values,
            at_sensors(*data, solution.state),
            exact_errors(*data, solution, values),
            data->control.find_idle(),
            data->idle_data,
            control_shift(*data, solution.adjoint)};
  }
} // namespace mlcontrol
