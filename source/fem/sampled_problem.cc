#include "fem/sampled_problem.h"

#include "fem/value_checks.h"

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

  SampledProblem::SampledProblem(const Problem &problem, const Level &level)
    : problem(problem)
    , level(level)
    , batches(level.n_batches())
    , source_load(level.zero_vector())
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

    BatchGeometry geometry(level);
    BatchField load(level);
    ValueChecks checks(level);
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        geometry.reinit(batch);
        load.clear();
        for (const Block &block : geometry.blocks())
          if (block.part == Block::cells || !problem.integrands(block.part).is_empty())
            {
              Evaluator &values = data[block.part + 1];
              geometry.evaluate(block, values);
              const SampledBlock &sampled =
                batches[batch].emplace_back(sample(geometry, block, values, checks));
              load.integrate(block, [&](const unsigned int q) {
                return values.output(source_data)[q] * sampled.dx[q];
              });
              check_laws(geometry, block, checks);
            }
        load.add_to(batch, source_load);
      }
    level.finish_load(source_load.data());
    volume = level.ranks.sum(volume);
    control_volume = level.ranks.sum(control_volume);
    sample_dirichlet_values(checks);
    checks.conclude();
  }

  SampledBlock SampledProblem::sample(BatchGeometry &geometry,
                                      const Block &block,
                                      const Evaluator &data,
                                      ValueChecks &checks)
  {
    const Integrands &terms = problem.integrands(block.part);
    const unsigned int n = block.rule->n_points();
    const Pack *weight = data.output(weight_data);
    const Pack *region = data.output(region_data);
    checks.require_finite(geometry, block, terms.source, data.output(source_data));
    checks.require_finite(geometry, block, terms.control_region, region);
    checks.require_finite(geometry, block, terms.weight, weight);
    checks.require(geometry, block, terms.weight, "it is negative",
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
        checks.require_finite(geometry, block, term, values.data());
      return samples;
    };

    SampledBlock result{
      block, keep(geometry.weights(block).data(), n, affine_tolerance), {}, {}, {}, {}, {}};
    result.observed_dx =
      keep_where(weight, [&](const unsigned int q) { return weight[q] * result.dx[q]; });
    result.control_dx = keep_where(region, [&](const unsigned int q) { return result.dx[q]; });
    result.desired_state = keep_data(weight, desired_data, terms.desired_state);
    result.lower_bound = keep_data(region, lower_data, problem.lower_bound);
    result.upper_bound = keep_data(region, upper_data, problem.upper_bound);
    checks.require(
      geometry, block, problem.lower_bound,
      "the bounds cross: the lower bound is above the upper bound",
      [&](const unsigned int q) { return result.lower_bound[q] <= result.upper_bound[q]; });

    Pack size{};
    Pack control_size{};
    for (unsigned int q = 0; q < n; ++q)
      {
        size += result.dx[q];
        control_size += result.control_dx[q];
      }
    volume += block.part == Block::cells ? sum_lanes(size) : 0;
    control_volume += sum_lanes(control_size);
    return result;
  }

  /// A law such as log(state) is undefined for some states. It is bad input where it is for all.
  void
  SampledProblem::check_laws(BatchGeometry &geometry, const Block &block, ValueChecks &checks) const
  {
    const Integrands &terms = problem.integrands(block.part);
    const unsigned int n = block.rule->n_points();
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
            const LawValues all = laws(geometry, block, state);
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
        checks.require_finite(geometry, block, *term, values.data());
      }
  }

  /// Where conditions with different values meet, the node takes their mean.
  void SampledProblem::sample_dirichlet_values(ValueChecks &checks)
  {
    const std::vector<unsigned int> &nodes = level.dirichlet_nodes();
    dirichlet_values.assign(nodes.size(), 0.);
    if (std::all_of(problem.dirichlet_values.begin(), problem.dirichlet_values.end(),
                    [](const Term &g) { return g.expression.is(0); }))
      return;

    std::vector<double> n_conditions(nodes.size());
    for (unsigned int condition = 0; condition < problem.dirichlet_values.size(); ++condition)
      {
        const Term &term = problem.dirichlet_values[condition];
        Evaluator evaluator({term.expression});
        Vector sum = level.zero_vector();
        Vector count = level.zero_vector();
        level.for_each_boundary_node(
          [&](const std::size_t cell, const unsigned int node, const int part) {
            if (problem.boundary[part].dirichlet != condition)
              return;
            const double value =
              evaluator.at(level.position(cell, node), level.mesh.cells[cell].material)[0];
            if (!std::isfinite(value))
              checks.complain(term, ValueChecks::not_finite, level.position(cell, node));
            sum[level.index(cell, node)] += value;
            ++count[level.index(cell, node)];
          });
        level.sum_over_ranks(sum);
        level.sum_over_ranks(count);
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

  LawValues
  SampledProblem::laws(BatchGeometry &geometry, const Block &block, const PointValues &state) const
  {
    Evaluator &e = law_evaluators[block.part + 1];
    geometry.evaluate(block, e, state.data());
    return {{e.output(0), e.output(1), e.output(2)}, {e.output(3), e.output(4), e.output(5)}};
  }

  void SampledProblem::impose_dirichlet_values(Vector &state) const
  {
    for (std::size_t i = 0; i < dirichlet_values.size(); ++i)
      state[level.dirichlet_nodes()[i]] = dirichlet_values[i];
    level.interpolate_hanging_nodes(state.data());
  }
} // namespace mlcontrol
