// The members of DiscreteSystem that say how good an iterate is.

#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/sampled_problem.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  namespace
  {
    using Needs = SampledProblem::Needs;

    Pack square(const Pack a)
    {
      return a * a;
    }

    struct SquaredNorms
    {
      Pack control{};
      Pack state{};
      Pack adjoint{};

      FieldNorms roots(const SampledProblem &data) const
      {
        return {std::sqrt(data.total(control)), std::sqrt(data.total(state)),
                std::sqrt(data.total(adjoint))};
      }
    };

    /// The control and its bounds at some points.
    struct ControlPoints
    {
      Pack dx;
      Pack lower;
      Pack upper;
    };

    /**
     * Calls visit(at, actuator, moments) for each actuator as if it were a quadrature point, with
     * each adjoint's moment. The weight is 1 in one lane of one rank.
     */
    template <typename Visitor>
    void for_each_actuator(const SampledProblem &data,
                           const std::vector<const Vector *> &adjoints,
                           const Visitor &visit)
    {
      if (!data.actuators)
        return;
      std::vector<std::vector<double>> moments;
      moments.reserve(adjoints.size());
      for (const Vector *adjoint : adjoints)
        moments.push_back(data.actuators->moments(*adjoint));
      for (std::size_t k = 0; data.space.ranks.is_root() && k < moments[0].size(); ++k)
        {
          const Actuator &actuator = data.problem.actuators[k];
          std::array<Pack, 4> p{};
          for (std::size_t a = 0; a < moments.size(); ++a)
            p[a] += moments[a][k];
          visit(
            ControlPoints{Pack{1}, Pack{} + actuator.lower_bound, Pack{} + actuator.upper_bound},
            actuator, p);
        }
    }
  } // namespace

  Functionals DiscreteSystem::functionals(const Iterate &iterate,
                                          const Iterate &response,
                                          const Iterate &earlier) const
  {
    const ControlLaw law = problem.control_law();
    Pack objective{};
    Pack squared_control{};
    SquaredNorms defect;
    SquaredNorms change;
    const std::optional<double> of_desired_state = data->cost_of_desired_state(response.state);
    const Pack zero{};
    const auto add_control = [&](const ControlPoints &at, const Pack p, const Pack true_p,
                                 const Pack earlier_p) {
      const Pack u = law.value(p, at.lower, at.upper);
      objective +=
        at.dx * (0.5 * problem.control_cost * u * u + problem.sparsity_cost * absolute(u));
      squared_control += at.dx * u * u;
      defect.control += at.dx * square(law.defect(u, true_p, at.lower, at.upper));
      change.control += at.dx * square(u - law.value(earlier_p, at.lower, at.upper));
    };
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
        {
          objective += 0.5 * b.observed_dx[q] * square(true_y[q] - desired[q]);
          add_control({b.control_dx[q], b.lower_bound[q], b.upper_bound[q]}, p[q], true_p[q],
                      earlier_p[q]);
        }
      for (unsigned int q = 0; points.part == Points::cells && q < points.n_packs; ++q)
        {
          defect.state += dx[q] * square(y[q] - true_y[q]);
          defect.adjoint += dx[q] * square(p[q] - true_p[q]);
          change.state += dx[q] * square(y[q] - earlier_y[q]);
          change.adjoint += dx[q] * square(p[q] - earlier_p[q]);
        }
    };
    const auto add_block = [&](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_component(points, block, c);
      block.laws->cost.evaluate(points, points.function(2),
                                [&](const LawTable::Entry & /*entry*/, const Pack *cost) {
                                  for (unsigned int q = 0; q < points.n_packs; ++q)
                                    objective += block.dx[q] * cost[q];
                                });
    };
    std::vector<SampledProblem::Function> functions;
    for (const Iterate *x : {&iterate, &response, &earlier})
      {
        functions.push_back({x->state, Side::trial});
        functions.push_back({x->adjoint, Side::test});
      }
    data->integrate(functions, {},
                    problem.cells.state_cost.expression.is(0) ? Needs::values : Needs::laws,
                    add_block);
    for_each_actuator(*data, {&iterate.adjoint, &response.adjoint, &earlier.adjoint},
                      [&](const ControlPoints &at, const Actuator &, const auto &p) {
                        add_control(at, p[0], p[1], p[2]);
                      });
    return {data->total(objective) + of_desired_state.value_or(0) +
              (data->nodal_penalty ? data->nodal_penalty->cost(response.state) : 0),
            std::sqrt(data->total(squared_control)), defect.roots(*data), change.roots(*data)};
  }

  ControlStep DiscreteSystem::control_step(const std::array<const Vector *, 2> &q,
                                           const std::array<const Vector *, 2> &p) const
  {
    const ControlLaw law = problem.control_law();
    Pack squared_length{};
    Pack coupling{};
    Pack objective_change{};
    // The old and the new argument, and then their adjoints.
    const auto add_step = [&](const ControlPoints &at, const std::array<Pack, 4> &v) {
      const Pack old_u = law.value(v[0], at.lower, at.upper);
      const Pack new_u = law.value(v[1], at.lower, at.upper);
      const Pack step = at.dx * (new_u - old_u);
      squared_length += step * (new_u - old_u);
      coupling += step * law.gain * (v[3] - v[2]);
      objective_change +=
        0.5 * step * (problem.control_cost * (old_u + new_u) + law.gain * (v[2] + v[3])) +
        problem.sparsity_cost * at.dx * (absolute(new_u) - absolute(old_u));
    };
    data->integrate(
      {{*q[0], Side::test}, {*q[1], Side::test}, {*p[0], Side::test}, {*p[1], Side::test}}, {},
      Needs::values, [&](Points &points, const SampledBlock &block) {
        for (unsigned int c = 0; c < block.components.size(); ++c)
          for (unsigned int i = 0; i < points.n_packs; ++i)
            {
              const SampledComponent &b = block.components[c];
              const auto at = [&](const unsigned int f) { return points.function(f)[c][i]; };
              add_step({b.control_dx[i], b.lower_bound[i], b.upper_bound[i]},
                       {at(0), at(1), at(2), at(3)});
            }
      });
    for_each_actuator(
      *data, {q[0], q[1], p[0], p[1]},
      [&](const ControlPoints &at, const Actuator &, const auto &v) { add_step(at, v); });
    return {data->total(squared_length), data->total(coupling), data->total(objective_change)};
  }

  FieldNorms DiscreteSystem::exact_errors(const Iterate &solution) const
  {
    const ControlLaw law = problem.control_law();
    const unsigned int n = problem.slots.n_components;
    std::array<Terms, 3> exact = {problem.exact_control, problem.exact_state,
                                  problem.exact_adjoint};
    for (Terms &field : exact)
      field.resize(n);
    std::vector<Evaluator> evaluators;
    for (const Integrands *terms : problem.all_integrands())
      {
        Terms control = exact[0];
        for (unsigned int c = 0; c < n; ++c)
          control[c].expression =
            select(terms->control_region[c].expression, control[c].expression, 0.);
        evaluators.emplace_back(
          expressions_of({&control, &exact[1], &exact[2], &terms->control_region,
                          &problem.lower_bound, &problem.upper_bound}));
      }

    Measure measure(problem);
    ValueChecks checks(space);
    SquaredNorms errors;
    const auto add_block = [&](Points &points) {
      const bool in_cells = points.part == Points::cells;
      if (!in_cells && !problem.integrands(points.part).has_control())
        return;
      Evaluator &evaluator = evaluators[points.part + 1];
      points.evaluate(evaluator, nullptr);
      const PointValues dx = measure.weights(points);
      for (unsigned int c = 0; c < n; ++c)
        {
          const auto given = [&](const unsigned int i) { return evaluator.output(i * n + c); };
          for (unsigned int i = 0; i < (in_cells ? exact.size() : 1); ++i)
            checks.require_finite(points, exact[i][c], given(i));
          const PointValues &y = points.function(0)[c];
          const PointValues &p = points.function(1)[c];
          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              const Pack u = given(3)[q] != 0. ? law.value(p[q], given(4)[q], given(5)[q]) : Pack{};
              errors.control += dx[q] * square(u - given(0)[q]);
              errors.state += in_cells ? dx[q] * square(y[q] - given(1)[q]) : Pack{};
              errors.adjoint += in_cells ? dx[q] * square(p[q] - given(2)[q]) : Pack{};
            }
        }
    };
    data->integrator->integrate({{&solution.state, &solution.adjoint}, false, add_block}, {},
                                Accuracy::high);
    for_each_actuator(*data, {&solution.adjoint},
                      [&](const ControlPoints &at, const Actuator &actuator, const auto &p) {
                        errors.control += at.dx * square(law.value(p[0], at.lower, at.upper) -
                                                         actuator.exact_value);
                      });
    checks.conclude();
    return errors.roots(*data);
  }

  std::vector<double> DiscreteSystem::at_sensors(const Vector &state) const
  {
    const unsigned int n = problem.slots.n_components;
    std::vector<double> values(problem.sensors.size() * n);
    if (values.empty())
      return values;
    Evaluator number({Expression(Variable::material)});
    data->integrate(
      {{state, Side::trial}}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
        if (points.part != problem.sensor_part())
          return;
        points.evaluate(number, nullptr);
        for (unsigned int i = 0; i < points.n_packs * n_lanes; ++i)
          for (unsigned int c = 0; block.dx[i / n_lanes][i % n_lanes] != 0 && c < n; ++c)
            values[static_cast<std::size_t>(as_doubles(number.output(0))[i]) * n + c] =
              as_doubles(points.function(0)[c].data())[i];
      });
    space.ranks.sum(values.data(), values.size());
    return values;
  }

  double DiscreteSystem::typical_desired_state() const
  {
    std::array<Pack, 3> moments{};
    data->integrate({}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        {
          const Samples &dx = block.components[c].observed_dx;
          const Samples desired = data->desired_state(points, block, c);
          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              moments[0] += dx[q];
              moments[1] += dx[q] * desired[q];
              moments[2] += dx[q] * square(desired[q]);
            }
        }
    });
    const double weight = data->total(moments[0]);
    const double sum = data->total(moments[1]);
    const double squares = data->total(moments[2]);
    return squares > 0 ? std::copysign(std::sqrt(squares / weight), sum) : 1;
  }
} // namespace mlcontrol
