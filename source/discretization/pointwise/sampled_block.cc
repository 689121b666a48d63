#include "discretization/pointwise/sampled_block.h"

#include <utility>

namespace mlcontrol
{
  BlockSampler::BlockSampler(const Problem &problem,
                             const bool keeps_desired_state,
                             SampleStore &store,
                             ValueChecks &checks,
                             const bool remembers)
    : problem(problem)
    , keeps_desired_state(keeps_desired_state)
    , store(store)
    , checks(checks)
  {
    for (const Integrands *terms : problem.all_integrands())
      {
        data.emplace_back(expressions_of({&terms->weight, &terms->desired_state, &terms->source}),
                          remembers);
        controls.emplace_back(problem.control, terms->control_region, Terms(), remembers);
      }
  }

  SampledBlock BlockSampler::operator()(Points &points, const PointValues &weights)
  {
    // The quadrature weights of a parallelogram differ by this much through rounding.
    constexpr double affine_tolerance = 1e-13;
    SampledBlock block;
    block.dx = store.keep(weights.data(), points.n_packs, affine_tolerance);
    for (unsigned int q = 0; points.part == Points::cells && q < points.n_packs; ++q)
      volume += sum_lanes(block.dx[q]);

    const unsigned int n_components = problem.slots.n_components;
    points.evaluate(data[points.part + 1], nullptr);
    points.evaluate(controls[points.part + 1].evaluator, nullptr);
    for (unsigned int slot = 0; slot < points.n_slots; ++slot)
      {
        const Pack *f = data[points.part + 1].output(2 * n_components + slot);
        const Term &source = problem.integrands(points.part).source[slot];
        checks.require_finite(points, source, f);
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.load(0)[slot][q] = f[q] * block.dx[q];
        if (source_moves(source, problem))
          points.load(0)[slot] = {};
      }
    block.components.resize(n_components);
    for (unsigned int c = 0; c < n_components; ++c)
      {
        sample_weight(points, c, block.dx, block.components[c]);
        sample_target(points, c, block.components[c]);
        sample_region(points, c, block.dx, block.components[c]);
        sample_bounds(points, c, block.components[c]);
      }
    return block;
  }

  void BlockSampler::resample_weights(Points &points, SampledBlock &block)
  {
    points.evaluate(data[points.part + 1], nullptr);
    for (unsigned int c = 0; c < block.components.size(); ++c)
      sample_weight(points, c, block.dx, block.components[c]);
  }

  void BlockSampler::resample_control(Points &points, SampledBlock &block, const bool region_moves)
  {
    Evaluator &formulas = controls[points.part + 1].evaluator;

    // One pack stands for all where the bounds know only the time.
    const bool is_even = !region_moves && !formulas.knows_place();
    points.evaluate(formulas, nullptr);
    const unsigned int n_packs = std::exchange(points.n_packs, is_even ? 1 : points.n_packs);
    for (unsigned int c = 0; c < block.components.size(); ++c)
      {
        if (region_moves)
          sample_region(points, c, block.dx, block.components[c]);
        sample_bounds(points, c, block.components[c]);
      }
    points.n_packs = n_packs;
  }

  void BlockSampler::sample_weight(Points &points,
                                   const unsigned int c,
                                   const Samples &dx,
                                   SampledComponent &result)
  {
    const Integrands &terms = problem.integrands(points.part);
    const unsigned int n = points.n_packs;
    const Pack *weight = data[points.part + 1].output(c);
    checks.require_finite(points, terms.weight[c], weight);
    checks.require(points, terms.weight[c], "it is negative",
                   [&](const unsigned int q) { return weight[q] >= 0.; });
    for (unsigned int q = 0; q < n; ++q)
      scratch[q] = weight[q] * dx[q];
    result.observed_dx = store.keep(scratch.data(), n);
  }

  void BlockSampler::sample_target(Points &points, const unsigned int c, SampledComponent &result)
  {
    const Integrands &terms = problem.integrands(points.part);
    const unsigned int n = points.n_packs;
    const Pack *weight = data[points.part + 1].output(c);
    const Pack *desired = data[points.part + 1].output(problem.slots.n_components + c);

    // The desired state need not be defined where it does not matter.
    Pack squares{};
    for (unsigned int q = 0; q < n; ++q)
      {
        scratch[q] = weight[q] != 0. ? desired[q] : Pack{};
        points.load(1)[c][q] = result.observed_dx[q] * scratch[q];
        squares += points.load(1)[c][q] * scratch[q];
      }
    squared_desired_state += sum_lanes(squares);
    if (target_moves(terms, c))
      points.load(1)[c] = {};
    if (!terms.desired_state[c].name.empty())
      checks.require_finite(points, terms.desired_state[c], scratch.data());
    if (keeps_desired_state)
      result.desired_state = store.keep(scratch.data(), n);
  }

  void BlockSampler::sample_region(Points &points,
                                   const unsigned int c,
                                   const Samples &dx,
                                   SampledComponent &result)
  {
    const ControlFormulas &control = controls[points.part + 1];
    const Pack *region = control.region(c);
    checks.require_finite(points, problem.integrands(points.part).control_region[c], region);
    Pack size{};
    for (unsigned int q = 0; q < points.n_packs; ++q)
      size += scratch[q] = region[q] != 0. ? dx[q] : Pack{};
    control_volume += sum_lanes(size);
    result.control_dx = store.keep(scratch.data(), points.n_packs);
  }

  void BlockSampler::sample_bounds(Points &points, const unsigned int c, SampledComponent &result)
  {
    const auto keep = [&](const Term &term, const Pack *values) {
      if (!term.name.empty())
        checks.require_finite(points, term, values);
      return store.keep(values, points.n_packs);
    };
    const ControlData<const Pack *> given = controls[points.part + 1].data(c);
    result.control = {keep(problem.control.lower_bound[c], given.lower_bound),
                      keep(problem.control.upper_bound[c], given.upper_bound),
                      keep(problem.control.nominal[c], given.nominal)};
    checks.require(
      points, problem.control.lower_bound[c],
      "the bounds cross: the lower bound is above the upper bound",
      [&](const unsigned int q) { return given.lower_bound[q] <= given.upper_bound[q]; });
  }
} // namespace mlcontrol
