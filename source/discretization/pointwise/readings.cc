#include "discretization/pointwise/argument_pass.h"
#include "discretization/pointwise/measure.h"

namespace mlcontrol
{
  namespace
  {
    FieldFigures
    exact_errors(const SampledProblem &data, const Iterate &solution, const ChosenControl &chosen)
    {
      const Vector &actuator_values = chosen.amplitudes.values;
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
          controls.emplace_back(problem.control, terms->control_region, terms->control_factors);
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
        points.evaluate(control.factors, points.function(0));
        const PointValues dx = measure.weights(points);
        for (unsigned int c = 0; c < problem.slots.n_primary(); ++c)
          for (unsigned int field = 0; field < (in_cells ? exact.size() : 1); ++field)
            {
              const Pack *wanted = evaluator.output(field * n + c);
              checks.require_finite(points, exact[field][c], wanted);
              const PointValues &values = points.function(field == 1 ? 0 : 1)[c];
              const double unit =
                field == 0 ? 1 : (field == 1 ? problem.units.state : problem.units.adjoint)[c];
              for (unsigned int q = 0; q < points.n_packs; ++q)
                {
                  const Pack error =
                    (field == 0 ?
                       chosen.law.value(control.factor(c)[q] * values[q], control.data(c)[q]) :
                       values[q]) -
                    wanted[q];
                  squares[field] += dx[q] * (unit * error) * (unit * error);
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

    /// In an enclosed flow, without its mean.
    std::optional<double> pressure_error(const SampledProblem &data, const Vector &state)
    {
      const Problem &problem = data.problem;
      if (problem.exact_pressure.empty())
        return std::nullopt;
      const unsigned int c = problem.slots.n_primary();
      Evaluator exact(expressions_of({&problem.exact_pressure}));
      Measure measure(problem);
      ValueChecks checks(data.space);

      // The integrals of 1, of the error beyond an offset, and of its square.
      const auto moments = [&](const double offset) {
        std::array<Pack, 3> sums{};
        const auto add_block = [&](Points &points) {
          if (points.part != Points::cells)
            return;
          points.evaluate(exact, nullptr);
          checks.require_finite(points, problem.exact_pressure[0], exact.output(0));
          const PointValues dx = measure.weights(points);
          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              const Pack error =
                problem.units.state[c] * points.function(0)[c][q] - exact.output(0)[q] - offset;
              sums = {sums[0] + dx[q], sums[1] + dx[q] * error, sums[2] + dx[q] * error * error};
            }
        };
        data.integrator->integrate({{&state}, false, add_block}, {}, Accuracy::high);
        return std::array{data.total(sums[0]), data.total(sums[1]), data.total(sums[2])};
      };
      const std::array<double, 3> plain = moments(0);
      checks.conclude();
      return std::sqrt(problem.is_enclosed ? moments(plain[1] / plain[0])[2] : plain[2]);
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
                problem.units.state[c] * as_doubles(points.function(0)[c].data())[i];
        });
      data.space.ranks.sum(values.data(), values.size());
      return values;
    }

    double control_shift(const SampledProblem &data, const ChosenControl &chosen)
    {
      if (data.problem.transport.empty() ||
          !data.problem.control.is_pointwise_in(Control::Place::cells))
        return 0;
      const Iterate &x = chosen.argument;
      ArgumentScratch<2> scratch;
      Pack squares{};
      data.integrate({{x.state, Side::trial},
                      {x.adjoint, Side::test},
                      {x.state, Side::trial},
                      {x.adjoint, Side::trial}},
                     {}, Needs::values, [&](Points &points, const SampledBlock &block) {
                       for_each_argument(points, block, 2, scratch,
                                         [&](const Pack dx, const ControlData<Pack> &at,
                                             const std::array<Pack, 2> &p) {
                                           const Pack shift = chosen.law.value(p[0], at) -
                                                              chosen.law.value(p[1], at);
                                           squares += dx * shift * shift;
                                         });
                     });
      return std::sqrt(data.total(squares));
    }
  } // namespace

  double DiscreteSystem::mean_pressure(const Vector &function) const
  {
    const Expression pressure(state_variable(problem.slots.n_primary()));
    return survey(function,
                  [&](const Integrands &part) {
                    return std::vector{&part == &problem.cells ? pressure : 0.};
                  })[0]
             .integral /
           volume;
  }

  FieldFigures DiscreteSystem::errors(const Iterate &solution) const
  {
    FieldFigures figures =
      exact_errors(*data, solution, data->control.choose(solution, problem.control.law()));
    figures.pressure = pressure_error(*data, solution.state);
    return figures;
  }

  Readings DiscreteSystem::readings(const Iterate &solution) const
  {
    const ChosenControl chosen = data->control.choose(solution, problem.control.law());
    const std::string idle = data->control.find_idle();
    return {{chosen.amplitudes.values.begin(), chosen.amplitudes.values.end()},
            at_sensors(*data, solution.state),
            errors(solution),
            idle.empty() ? data->control.find_shortfall(Budget::Verdict::final) : idle,
            data->idle_data,
            control_shift(*data, chosen)};
  }
} // namespace mlcontrol
