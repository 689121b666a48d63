// The members of DiscreteSystem that say how good an iterate is.

#include "discretization/pointwise/sampled_problem.h"
#include "discretization/pointwise/value_checks.h"

namespace mlcontrol
{
  namespace
  {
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
    const auto add_block = [&](Points &points, const SampledBlock &b) {
      const PointValues &y = points.values[0];
      const PointValues &p = points.values[1];
      const PointValues &true_y = points.values[2];
      const PointValues &true_p = points.values[3];
      const PointValues &earlier_y = points.values[4];
      const PointValues &earlier_p = points.values[5];
      const Pack *state_cost = data->laws(points, true_y).cost[0];
      for (unsigned int q = 0; q < points.n_packs; ++q)
        {
          const Pack lower = b.lower_bound[q];
          const Pack upper = b.upper_bound[q];
          const Pack u = law.value(p[q], lower, upper);
          objective += 0.5 * b.observed_dx[q] * square(true_y[q] - b.desired_state[q]) +
                       b.dx[q] * state_cost[q] +
                       b.control_dx[q] *
                         (0.5 * problem.control_cost * u * u + problem.sparsity_cost * absolute(u));
          squared_control += b.control_dx[q] * u * u;
          defect.control += b.control_dx[q] * square(law.defect(u, true_p[q], lower, upper));
          change.control += b.control_dx[q] * square(u - law.value(earlier_p[q], lower, upper));
        }
      for (unsigned int q = 0; points.part == Points::cells && q < points.n_packs; ++q)
        {
          defect.state += b.dx[q] * square(y[q] - true_y[q]);
          defect.adjoint += b.dx[q] * square(p[q] - true_p[q]);
          change.state += b.dx[q] * square(y[q] - earlier_y[q]);
          change.adjoint += b.dx[q] * square(p[q] - earlier_p[q]);
        }
    };
    data->integrate({&iterate.state, &iterate.adjoint, &response.state, &response.adjoint,
                     &earlier.state, &earlier.adjoint},
                    {}, add_block);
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
    data->integrate({q[0], q[1], p[0], p[1]}, {}, [&](Points &points, const SampledBlock &b) {
      const PointValues &old_p = points.values[2];
      const PointValues &new_p = points.values[3];
      for (unsigned int i = 0; i < points.n_packs; ++i)
        {
          const Pack old_u = law.value(points.values[0][i], b.lower_bound[i], b.upper_bound[i]);
          const Pack new_u = law.value(points.values[1][i], b.lower_bound[i], b.upper_bound[i]);
          const Pack step = b.control_dx[i] * (new_u - old_u);
          squared_length += step * (new_u - old_u);
          coupling += step * (new_p[i] - old_p[i]);
          objective_change +=
            0.5 * step * (problem.control_cost * (old_u + new_u) + old_p[i] + new_p[i]) +
            problem.sparsity_cost * b.control_dx[i] * (absolute(new_u) - absolute(old_u));
        }
    });
    return {data->total(squared_length), data->total(coupling), data->total(objective_change)};
  }

  FieldNorms DiscreteSystem::exact_errors(const Iterate &solution) const
  {
    const ControlLaw law = problem.control_law();
    const std::array<Term, 3> exact = {problem.exact_control.value_or(Term()),
                                       problem.exact_state.value_or(Term()),
                                       problem.exact_adjoint.value_or(Term())};
    std::vector<Evaluator> evaluators;
    for (const Integrands *terms : problem.all_integrands())
      evaluators.emplace_back(
        std::vector{select(terms->control_region.expression, exact[0].expression, 0.),
                    exact[1].expression, exact[2].expression, terms->control_region.expression,
                    problem.lower_bound.expression, problem.upper_bound.expression});

    ValueChecks checks(space);
    SquaredNorms errors;
    const auto add_block = [&](Points &points) {
      const bool in_cells = points.part == Points::cells;
      if (!in_cells && problem.integrands(points.part).control_region.expression.is(0))
        return;
      Evaluator &e = evaluators[points.part + 1];
      points.evaluate(e, nullptr);
      for (unsigned int i = 0; i < (in_cells ? exact.size() : 1); ++i)
        checks.require_finite(points, exact[i], e.output(i));

      const PointValues dx = points.weights();
      const PointValues &y = points.values[0];
      const PointValues &p = points.values[1];
      for (unsigned int q = 0; q < points.n_packs; ++q)
        {
          const Pack u =
            e.output(3)[q] != 0. ? law.value(p[q], e.output(4)[q], e.output(5)[q]) : Pack{};
          errors.control += dx[q] * square(u - e.output(0)[q]);
          errors.state += in_cells ? dx[q] * square(y[q] - e.output(1)[q]) : Pack{};
          errors.adjoint += in_cells ? dx[q] * square(p[q] - e.output(2)[q]) : Pack{};
        }
    };
    data->integrator->integrate({&solution.state, &solution.adjoint}, {}, add_block,
                                Accuracy::high);
    checks.conclude();
    return errors.roots(*data);
  }

  double DiscreteSystem::typical_desired_state() const
  {
    std::array<Pack, 3> moments{};
    data->integrate({}, {}, [&](Points &points, const SampledBlock &b) {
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
