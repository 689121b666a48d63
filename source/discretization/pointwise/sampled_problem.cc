#include "discretization/pointwise/sampled_problem.h"

#include "discretization/pointwise/value_checks.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    enum Data
    {
      source_data,
      weight_data,
      desired_data,
      region_data,
      lower_data,
      upper_data
    };

    /// The quadrature weights of a parallelogram differ by this much through rounding.
    constexpr double affine_tolerance = 1e-13;
  } // namespace

  SampledProblem::SampledProblem(const Engine &engine, std::unique_ptr<const Integrator> passes)
    : problem(engine.problem)
    , space(engine.finest())
    , integrator(std::move(passes))
  {
    std::vector<Evaluator> data;
    for (const Integrands *terms : problem.all_integrands())
      {
        data.emplace_back(
          std::vector{terms->source.expression, terms->weight.expression,
                      terms->desired_state.expression, terms->control_region.expression,
                      problem.lower_bound.expression, problem.upper_bound.expression});
        std::vector<Expression> laws;
        for (const Expression &law : {terms->reaction.expression, terms->state_cost.expression})
          laws.insert(laws.end(), {law, law.derivative(), law.derivative().derivative()});
        law_evaluators.emplace_back(laws);
      }

    ValueChecks checks(space);
    const auto sample_block = [&](Points &points) {
      Evaluator &values = data[points.part + 1];
      points.evaluate(values, nullptr);
      const SampledBlock &block = blocks.emplace_back(sample(points, values, checks));
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.integrands[0][q] = values.output(source_data)[q] * block.dx[q];
      check_laws(points, checks);
    };
    source =
      std::move(integrator->integrate({}, {std::nullopt}, sample_block, Accuracy::standard)[0]);
    volume = space.ranks.sum(volume);
    control_volume = space.ranks.sum(control_volume);
    sample_dirichlet_values(engine, checks);
    checks.conclude();
  }

  std::vector<Vector> SampledProblem::integrate(const Integrator::Functions &functions,
                                                const std::vector<Integrator::Start> &starts,
                                                const Kernel &kernel) const
  {
    return integrator->integrate(
      functions, starts, [&](Points &points) { kernel(points, blocks[points.index]); },
      Accuracy::standard);
  }

  std::unique_ptr<Matrix> SampledProblem::assemble(const Integrator::Functions &functions,
                                                   const bool with_stiffness,
                                                   Kernel kernel) const
  {
    return integrator->assemble(
      functions,
      [this, kernel = std::move(kernel)](Points &points) { kernel(points, blocks[points.index]); },
      with_stiffness);
  }

  SampledBlock SampledProblem::sample(Points &points, const Evaluator &data, ValueChecks &checks)
  {
    const Integrands &terms = problem.integrands(points.part);
    const unsigned int n = points.n_packs;
    const Pack *weight = data.output(weight_data);
    const Pack *region = data.output(region_data);
    checks.require_finite(points, terms.source, data.output(source_data));
    checks.require_finite(points, terms.control_region, region);
    checks.require_finite(points, terms.weight, weight);
    checks.require(points, terms.weight, "it is negative",
                   [&](const unsigned int q) { return weight[q] >= 0.; });

    // Data need not be defined where it does not matter.
    PointValues values{};
    const auto keep_where = [&](const Pack *support, const auto &value) {
      for (unsigned int q = 0; q < n; ++q)
        values[q] = support[q] != 0. ? value(q) : Pack{};
      return keep(values.data(), n);
    };
    const auto keep_data = [&](const Pack *support, const Data which, const Term &term) {
      const Samples samples =
        keep_where(support, [&](const unsigned int q) { return data.output(which)[q]; });
      if (!term.name.empty())
        checks.require_finite(points, term, values.data());
      return samples;
    };

    SampledBlock result;
    result.dx = keep(points.weights().data(), n, affine_tolerance);
    result.observed_dx =
      keep_where(weight, [&](const unsigned int q) { return weight[q] * result.dx[q]; });
    result.control_dx = keep_where(region, [&](const unsigned int q) { return result.dx[q]; });
    result.desired_state = keep_data(weight, desired_data, terms.desired_state);
    result.lower_bound = keep_data(region, lower_data, problem.lower_bound);
    result.upper_bound = keep_data(region, upper_data, problem.upper_bound);
    checks.require(
      points, problem.lower_bound, "the bounds cross: the lower bound is above the upper bound",
      [&](const unsigned int q) { return result.lower_bound[q] <= result.upper_bound[q]; });

    Pack size{};
    Pack control_size{};
    for (unsigned int q = 0; q < n; ++q)
      {
        size += result.dx[q];
        control_size += result.control_dx[q];
      }
    volume += points.part == Points::cells ? sum_lanes(size) : 0;
    control_volume += sum_lanes(control_size);
    return result;
  }

  /// A law such as log(state) is undefined for some states. It is bad input where it is for all.
  void SampledProblem::check_laws(Points &points, ValueChecks &checks) const
  {
    const Integrands &terms = problem.integrands(points.part);
    const unsigned int n = points.n_packs;
    for (const Term *term : {&terms.reaction, &terms.state_cost})
      {
        if (term->expression.is(0))
          continue;
        PointValues values;
        PointValues state;
        values.fill(Pack{} + std::nan(""));
        for (const double trial : {0.5, 0., -0.5, 2., -2., 1e2, 1e4, 1e8})
          {
            state.fill(Pack{} + trial);
            const LawValues all = laws(points, state);
            const Pack *law = term == &terms.reaction ? all.reaction[0] : all.cost[0];
            Pack poison{};
            for (unsigned int q = 0; q < n; ++q)
              {
                values[q] = is_finite(values[q]) ? values[q] : law[q];
                poison += 0. * values[q];
              }
            if (sum_lanes(poison) == 0)
              break;
          }
        checks.require_finite(points, *term, values.data());
      }
  }

  /// Where conditions with different values meet, the node takes their mean.
  void SampledProblem::sample_dirichlet_values(const Engine &engine, ValueChecks &checks)
  {
    const std::vector<unsigned int> &nodes = space.dirichlet_nodes();
    dirichlet_values.assign(nodes.size(), 0.);
    if (std::all_of(problem.dirichlet_values.begin(), problem.dirichlet_values.end(),
                    [](const Term &g) { return g.expression.is(0); }))
      return;

    std::vector<double> n_conditions(nodes.size());
    for (unsigned int condition = 0; condition < problem.dirichlet_values.size(); ++condition)
      {
        const Term &term = problem.dirichlet_values[condition];
        Evaluator evaluator({term.expression});
        Vector sum = space.zero_vector();
        Vector count = space.zero_vector();
        engine.visit_nodes(Where::on_boundary, [&](const NodeGroup &face) {
          if (problem.boundary[face.part].dirichlet != condition)
            return;
          evaluator.run_at(face.positions.data(), face.positions.size(), face.material);
          for (std::size_t n = 0; n < face.indices.size(); ++n)
            {
              const double value = as_doubles(evaluator.output(0))[n];
              if (!std::isfinite(value))
                checks.complain(term, ValueChecks::not_finite, face.positions[n]);
              sum[face.indices[n]] += value;
              ++count[face.indices[n]];
            }
        });
        space.sum_over_ranks(sum);
        space.sum_over_ranks(count);
        for (std::size_t i = 0; i < nodes.size(); ++i)
          if (count[nodes[i]] > 0)
            dirichlet_values[i] +=
              (sum[nodes[i]] / count[nodes[i]] - dirichlet_values[i]) / ++n_conditions[i];
      }
  }

  Samples SampledProblem::keep(const Pack *values, const unsigned int n, const double tolerance)
  {
    Pack spread{};
    for (unsigned int q = 1; q < n; ++q)
      spread = values[q] == values[0] ?
                 spread :
                 maximum(absolute(values[q] - values[0]) - tolerance * absolute(values[0]), spread);
    const unsigned int n_kept = sum_lanes(spread) == 0 ? 1 : n;

    if (storage.empty() || storage.back().size() + n_kept > storage.back().capacity())
      storage.emplace_back().reserve(std::size_t(Evaluator::most_packs)
                                     << std::min<std::size_t>(storage.size(), 11));
    Array<Pack> &pool = storage.back();
    return {&*pool.insert(pool.end(), values, values + n_kept), n_kept == 1 ? 0U : 1U};
  }

  LawValues SampledProblem::laws(Points &points, const PointValues &state) const
  {
    Evaluator &e = law_evaluators[points.part + 1];
    points.evaluate(e, state.data());
    return {{e.output(0), e.output(1), e.output(2)}, {e.output(3), e.output(4), e.output(5)}};
  }

} // namespace mlcontrol
