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
    const auto add_component = [&](Points &points, const Samples &dx, const SampledComponent &b,
                                   const unsigned int c) {
      const PointValues &y = points.function(0)[c];
      const PointValues &p = points.function(1)[c];
      const PointValues &true_y = points.function(2)[c];
      const PointValues &true_p = points.function(3)[c];
      const PointValues &earlier_y = points.function(4)[c];
      const PointValues &earlier_p = points.function(5)[c];
      for (unsigned int q = 0; q < points.n_packs; ++q)
        {
          const Pack lower = b.lower_bound[q];
          const Pack upper = b.upper_bound[q];
          const Pack u = law.value(p[q], lower, upper);
          objective += 0.5 * b.observed_dx[q] * square(true_y[q] - b.desired_state[q]) +

                       b.control_dx[q] *
                         (0.5 * problem.control_cost * u * u + problem.sparsity_cost * absolute(u));
          squared_control += b.control_dx[q] * u * u;
          defect.control += b.control_dx[q] * square(law.defect(u, true_p[q], lower, upper));
          change.control += b.control_dx[q] * square(u - law.value(earlier_p[q], lower, upper));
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
        add_component(points, block.dx, block.components[c], c);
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
    return {data->total(objective), std::sqrt(data->total(squared_control)), defect.roots(*data),
            change.roots(*data)};
  }

  ControlStep DiscreteSystem::control_step(const std::array<const Vector *, 2> &q,
                                           const std::array<const Vector *, 2> &p) const
  {
    const ControlLaw law = problem.control_law();
    Pack squared_length{};
    Pack coupling{};
    Pack objective_change{};
    const auto add_component = [&](Points &points, const SampledComponent &b,
                                   const unsigned int c) {
      const PointValues &old_p = points.function(2)[c];
      const PointValues &new_p = points.function(3)[c];
      for (unsigned int i = 0; i < points.n_packs; ++i)
        {
          const Pack old_u =
            law.value(points.function(0)[c][i], b.lower_bound[i], b.upper_bound[i]);
          const Pack new_u =
            law.value(points.function(1)[c][i], b.lower_bound[i], b.upper_bound[i]);
          const Pack step = b.control_dx[i] * (new_u - old_u);
          squared_length += step * (new_u - old_u);
          coupling += step * (new_p[i] - old_p[i]);
          objective_change +=
            0.5 * step * (problem.control_cost * (old_u + new_u) + old_p[i] + new_p[i]) +
            problem.sparsity_cost * b.control_dx[i] * (absolute(new_u) - absolute(old_u));
        }
    };
    data->integrate(
      {{*q[0], Side::test}, {*q[1], Side::test}, {*p[0], Side::test}, {*p[1], Side::test}}, {},
      Needs::values, [&](Points &points, const SampledBlock &block) {
        for (unsigned int c = 0; c < block.components.size(); ++c)
          add_component(points, block.components[c], c);
      });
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
    checks.conclude();
    return errors.roots(*data);
  }

  double DiscreteSystem::typical_desired_state() const
  {
    std::array<Pack, 3> moments{};
    data->integrate({}, {}, Needs::values, [&](Points &points, const SampledBlock &block) {
      for (const SampledComponent &b : block.components)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          {
            moments[0] += b.observed_dx[q];
            moments[1] += b.observed_dx[q] * b.desired_state[q];
            moments[2] += b.observed_dx[q] * square(b.desired_state[q]);
          }
    });
    const double weight = data->total(moments[0]);
    const double sum = data->total(moments[1]);
    const double squares = data->total(moments[2]);
    return squares > 0 ? std::copysign(std::sqrt(squares / weight), sum) : 1;
  }
} // namespace mlcontrol
