#include "discretization/pointwise/sampled_problem.h"

#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/state_bounds.h"
#include "discretization/pointwise/value_checks.h"
#include "problem/actuators.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Each has an output for every component, and the source one for every slot.
    enum Data
    {
      weight_data,
      desired_data,
      region_data,
      lower_data,
      upper_data,
      source_data
    };

    /// The quadrature weights of a parallelogram differ by this much through rounding.
    constexpr double affine_tolerance = 1e-13;

    constexpr std::array<double, 8> trial_states = {0.5, 0., -0.5, 2., -2., 1e2, 1e4, 1e8};

    /**
     * A law such as log(state) is undefined for some states, and bad input only where it is for
     * all. `test(state, passed)` adds something positive to each term's values where it passes.
     */
    template <typename Test>
    void require_for_some_state(Points &points,
                                const std::vector<const Term *> &terms,
                                const char *complaint,
                                const unsigned int n_slots,
                                ValueChecks &checks,
                                const Test &test)
    {
      std::vector<PointValues> state(n_slots);
      std::vector<PointValues> passed(terms.size());
      for (const double trial : trial_states)
        {
          for (PointValues &slot : state)
            slot.fill(Pack{} + trial);
          test(state.data(), passed);
          Pack failures{};
          for (const PointValues &values : passed)
            for (unsigned int q = 0; q < points.n_packs; ++q)
              failures += values[q] > 0. ? Pack{} : Pack{} + 1.;
          if (sum_lanes(failures) == 0)
            return;
        }
      for (std::size_t t = 0; t < terms.size(); ++t)
        checks.require(points, *terms[t], complaint,
                       [&](const unsigned int q) { return passed[t][q] > 0.; });
    }

    void check_defined(Points &points,
                       const LawTable &table,
                       const Problem &problem,
                       ValueChecks &checks)
    {
      if (table.entries.empty())
        return;
      const Integrands &integrands = problem.integrands(points.part);
      std::vector<const Term *> terms;
      for (const LawTable::Entry &entry : table.entries)
        terms.push_back(entry.of == LawTable::cost ? &integrands.state_cost :
                                                     &integrands.laws[entry.of]);
      require_for_some_state(
        points, terms, ValueChecks::not_finite, problem.slots.size(), checks,
        [&](const PointValues *state, std::vector<PointValues> &passed) {
          table.evaluate(points, state, [&](const LawTable::Entry &entry, const Pack *values) {
            for (unsigned int q = 0; q < points.n_packs; ++q)
              passed[&entry - table.entries.data()][q] +=
                is_finite(values[q]) ? Pack{} + 1. : Pack{};
          });
        });
    }

    void check_nonlinear_diffusion(Points &points,
                                   Evaluator &diffusion,
                                   const Problem &problem,
                                   ValueChecks &checks)
    {
      const char *complaint =
        problem.diffusion.size() == 1 ?
          "it must be positive, but is not for any state tried" :
          "the matrix must be symmetric and positive definite, but is not for any state tried";
      require_for_some_state(
        points, {problem.diffusion.data()}, complaint, problem.slots.size(), checks,
        [&](const PointValues *state, std::vector<PointValues> &passed) {
          points.evaluate(diffusion, state);
          for (unsigned int q = 0; q < points.n_packs; ++q)
            passed[0][q] += is_elliptic(diffusion, problem.diffusion.size(), q);
        });
    }

    void clear_integrands(Points &points)
    {
      for (PointValues &integrand : points.integrands)
        std::fill_n(integrand.begin(), points.n_packs, Pack{});
    }
  } // namespace

  SampledProblem::SampledProblem(const Engine &engine,
                                 std::unique_ptr<const Integrator> passes,
                                 const Kinks &kinks)
    : engine(engine)
    , problem(with_penalty(with_smooth_laws(engine.problem, kinks.rounding), kinks.penalty / 2))
    , space(engine.finest())
    , integrator(std::move(passes))
    , penalty(kinks.penalty)
  {
    const Slots &slots = problem.slots;
    std::vector<Evaluator> data;
    for (const Integrands *terms : problem.all_integrands())
      {
        data.emplace_back(
          expressions_of({&terms->weight, &terms->desired_state, &terms->control_region,
                          &problem.lower_bound, &problem.upper_bound, &terms->source}));
        laws.emplace_back(*terms, slots.size());
      }
    if (integrator->finds_positions_quickly() && slots.n_components == 1 &&
        !problem.cells.desired_state[0].expression.is_opaque())
      for (const Integrands *terms : problem.all_integrands())
        desired_formulas.emplace_back(
          std::vector{select(terms->weight[0].expression, terms->desired_state[0].expression, 0.)});
    Evaluator diffusion(expressions_of({&problem.diffusion}));
    StreamlineRule stabilization(problem, CellShape::of(engine.mesh.shape).is_simplex,
                                 engine.degree);

    Measure measure(problem);
    ValueChecks checks(space);
    const auto sample_block = [&](Points &points) {
      Evaluator &values = data[points.part + 1];
      points.evaluate(values, nullptr);
      SampledBlock &block = blocks.emplace_back();
      block.laws = &laws[points.part + 1];
      block.dx = store.keep(measure.weights(points).data(), points.n_packs, affine_tolerance);
      for (unsigned int q = 0; points.part == Points::cells && q < points.n_packs; ++q)
        volume += sum_lanes(block.dx[q]);

      for (unsigned int slot = 0; slot < points.n_slots; ++slot)
        {
          const Pack *f = values.output(source_data * slots.n_components + slot);
          checks.require_finite(points, problem.integrands(points.part).source[slot], f);
          for (unsigned int q = 0; q < points.n_packs; ++q)
            points.integrands[slot][q] = f[q] * block.dx[q];
        }
      for (unsigned int c = 0; c < slots.n_components; ++c)
        block.components.push_back(sample(points, c, block.dx, values, checks));
      for (const Samples &direction : stabilization.evaluate(points))
        block.streamlines.push_back(store.keep(direction.values, points.n_packs));
      spread_load(block.streamlines, slots, points.n_packs, points.load(0));
      is_stabilized |= !block.streamlines.empty();

      if (problem.traits.has_nonlinear_diffusion && points.part == Points::cells)
        check_nonlinear_diffusion(points, diffusion, problem, checks);
      check_defined(points, block.laws->terms, problem, checks);
      check_defined(points, block.laws->cost, problem, checks);
    };
    const bool with_gradients =
      !problem.convection.empty() ||
      !are_zero({problem.cells.source.begin() + slots.n_components, problem.cells.source.end()});
    std::vector<Vector> loads =
      integrator->integrate({{}, with_gradients, sample_block}, {{}, {}}, Accuracy::standard);
    source = std::move(loads[0]);
    desired_load = std::move(loads[1]);
    volume = space.ranks.sum(volume);
    control_volume = space.ranks.sum(control_volume);
    squared_desired_state = space.ranks.sum(squared_desired_state);
    sample_dirichlet_values(checks);
    if (!problem.actuators.empty())
      sample_actuators(checks);
    if (!problem.state_bounds.empty())
      sample_state_bounds(checks);
    checks.conclude();
  }

  SampledComponent SampledProblem::sample(Points &points,
                                          const unsigned int c,
                                          const Samples &dx,
                                          const Evaluator &data,
                                          ValueChecks &checks)
  {
    const Integrands &terms = problem.integrands(points.part);
    const unsigned int n = points.n_packs;
    const auto output = [&](const Data which) {
      return data.output(which * problem.slots.n_components + c);
    };
    const Pack *weight = output(weight_data);
    const Pack *region = output(region_data);
    checks.require_finite(points, terms.control_region[c], region);
    checks.require_finite(points, terms.weight[c], weight);
    checks.require(points, terms.weight[c], "it is negative",
                   [&](const unsigned int q) { return weight[q] >= 0.; });

    // Data need not be defined where it does not matter.
    PointValues values{};
    const auto keep_where = [&](const Pack *support, const auto &value) {
      for (unsigned int q = 0; q < n; ++q)
        values[q] = support[q] != 0. ? value(q) : Pack{};
      return store.keep(values.data(), n);
    };
    const auto keep_data = [&](const Pack *support, const Data which, const Term &term) {
      const Samples samples =
        keep_where(support, [given = output(which)](const unsigned int q) { return given[q]; });
      if (!term.name.empty())
        checks.require_finite(points, term, values.data());
      return samples;
    };

    SampledComponent result;
    result.observed_dx =
      keep_where(weight, [&](const unsigned int q) { return weight[q] * dx[q]; });
    result.control_dx = keep_where(region, [&](const unsigned int q) { return dx[q]; });
    const Pack *desired = output(desired_data);
    Pack squares{};
    for (unsigned int q = 0; q < n; ++q)
      {
        values[q] = weight[q] != 0. ? desired[q] : Pack{};
        points.load(1)[c][q] = result.observed_dx[q] * values[q];
        squares += points.load(1)[c][q] * values[q];
      }
    squared_desired_state += sum_lanes(squares);
    if (!terms.desired_state[c].name.empty())
      checks.require_finite(points, terms.desired_state[c], values.data());
    if (desired_formulas.empty())
      result.desired_state = store.keep(values.data(), n);
    result.lower_bound = keep_data(region, lower_data, problem.lower_bound[c]);
    result.upper_bound = keep_data(region, upper_data, problem.upper_bound[c]);
    checks.require(
      points, problem.lower_bound[c], "the bounds cross: the lower bound is above the upper bound",
      [&](const unsigned int q) { return result.lower_bound[q] <= result.upper_bound[q]; });

    Pack control_size{};
    for (unsigned int q = 0; q < n; ++q)
      control_size += result.control_dx[q];
    control_volume += sum_lanes(control_size);
    return result;
  }

  Samples SampledProblem::desired_state(Points &points,
                                        const SampledBlock &block,
                                        const unsigned int component) const
  {
    if (desired_formulas.empty())
      return block.components[component].desired_state;
    Evaluator &formula = desired_formulas[points.part + 1];
    points.evaluate(formula, nullptr);
    return {formula.output(0), 1};
  }

  std::optional<double> SampledProblem::cost_of_desired_state(const Vector &state) const
  {
    if (desired_formulas.empty() || !are_zero(problem.dirichlet_values))
      return std::nullopt;
    const double product = space.dot(desired_load, state);
    return std::abs(squared_desired_state - product) > 0.1 * squared_desired_state ?
             std::optional(squared_desired_state / 2 - product) :
             std::nullopt;
  }

  /// Where conditions with different values meet, the node takes their mean.
  void SampledProblem::sample_dirichlet_values(ValueChecks &checks)
  {
    const std::vector<unsigned int> &nodes = space.dirichlet_nodes();
    dirichlet_values.assign(nodes.size(), 0.);
    if (are_zero(problem.dirichlet_values))
      return;

    std::vector<double> n_conditions(nodes.size());
    for (unsigned int condition = 0; condition < problem.dirichlet_values.size(); ++condition)
      {
        const Term &term = problem.dirichlet_values[condition];
        Evaluator evaluator({term.expression});
        Vector sum = space.zero_vector();
        Vector count = space.zero_vector();
        engine.visit_nodes(Where::on_boundary, [&](const NodeGroup &face) {
          const auto &conditions = problem.boundary[face.part].dirichlet;
          const std::size_t c =
            std::find(conditions.begin(), conditions.end(), condition) - conditions.begin();
          if (c == conditions.size())
            return;
          evaluator.run_at(face.positions.data(), face.positions.size(), face.material);
          for (std::size_t n = 0; n < face.positions.size(); ++n)
            {
              const double value = as_doubles(evaluator.output(0))[n];
              if (!std::isfinite(value))
                checks.complain(term, ValueChecks::not_finite, face.positions[n]);
              const unsigned int i = face.indices[c * face.positions.size() + n];
              sum[i] += value;
              ++count[i];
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

  void SampledProblem::sample_state_bounds(ValueChecks &checks)
  {
    const auto one = [](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; points.part == Points::cells && c < block.components.size(); ++c)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.load(0)[c][q] = block.dx[q];
    };
    nodal_penalty.emplace(engine, integrate({}, {{Side::trial}}, Needs::values, one)[0],
                          penalty / 2);
    check_state_bounds(*this, checks);
  }

  void SampledProblem::sample_actuators(ValueChecks &checks)
  {
    ActuatorShapes shapes(problem.actuators);
    Evaluator place({Expression(Variable::x), Expression(Variable::y), Expression(Variable::z),
                     Expression(Variable::material)});
    const auto set_shapes = [&](Points &points) {
      points.load_numbers.clear();
      if (!problem.integrands(points.part).has_control())
        return;
      const SampledBlock &block = blocks[points.index];
      points.evaluate(place, nullptr);
      const std::array<const double *, 4> arguments = {
        as_doubles(place.output(0)), as_doubles(place.output(1)), as_doubles(place.output(2)),
        as_doubles(place.output(3))};
      shapes.evaluate(
        arguments.data(), std::size_t(points.n_packs) * n_lanes,
        [&](const std::size_t k, const Evaluator &shape) {
          points.load_numbers.push_back(k);
          points.integrands.resize(
            std::max(points.integrands.size(), points.load_numbers.size() * points.n_slots));
          PointValues *load = points.load(points.load_numbers.size() - 1);
          std::fill_n(load, points.n_slots, PointValues{});
          for (unsigned int c = 0; c < block.components.size(); ++c)
            {
              const Samples &dx = block.components[c].control_dx;
              for (unsigned int q = 0; q < points.n_packs; ++q)
                load[c][q] = dx[q] != 0. ? dx[q] * shape.output(c)[q] : Pack{};
              checks.require_finite(points, problem.actuators[k].shape[c], load[c].data());
            }
          spread_load(block.streamlines, problem.slots, points.n_packs, load);
        });
    };
    std::vector<SparseLoad> sums(problem.actuators.size());
    integrator->integrate({{}, is_stabilized, set_shapes}, sums);
    actuators.emplace(engine, std::move(sums));
    control_volume = static_cast<double>(problem.actuators.size());
  }

  Integrator::Pass SampledProblem::make_pass(const std::vector<Function> &functions,
                                             const Needs needs,
                                             const bool stabilizes,
                                             Kernel kernel) const
  {
    Integrator::Pass pass{
      {}, stabilizes || (needs == Needs::laws && problem.traits.laws_know_gradient), nullptr};
    std::vector<unsigned int> shifted;
    for (const Function &function : functions)
      {
        if (is_stabilized && function.side == Side::test)
          shifted.push_back(pass.functions.size());
        pass.functions.push_back(&function.vector);
      }
    pass.with_gradients |= !shifted.empty();
    pass.kernel = [this, shifted, kernel = std::move(kernel)](Points &points) {
      const SampledBlock &block = blocks[points.index];
      for (const unsigned int f : shifted)
        shift_values(block.streamlines, problem.slots, points.n_packs, points.function(f));
      clear_integrands(points);
      kernel(points, block);
    };
    return pass;
  }

  std::vector<Vector> SampledProblem::integrate(const std::vector<Function> &functions,
                                                const std::vector<Load> &loads,
                                                const Needs needs,
                                                const Kernel &kernel) const
  {
    std::vector<Integrator::Start> starts;
    std::vector<unsigned int> spread;
    for (const Load &load : loads)
      {
        if (is_stabilized && load.side == Side::test)
          spread.push_back(starts.size());
        starts.push_back(
          {load.start, load.side == Side::test ? Orientation::plain : Orientation::transposed});
      }
    const auto stabilized = [&](Points &points, const SampledBlock &block) {
      kernel(points, block);
      for (const unsigned int l : spread)
        spread_load(block.streamlines, problem.slots, points.n_packs, points.load(l));
    };
    return integrator->integrate(make_pass(functions, needs, !spread.empty(), stabilized), starts,
                                 Accuracy::standard);
  }

  std::unique_ptr<Matrix> SampledProblem::assemble(const std::vector<Function> &functions,
                                                   const Form &form,
                                                   const Needs needs,
                                                   Kernel kernel) const
  {
    const SpreadCouplings spread(form.couplings, problem.slots,
                                 is_stabilized && form.rows == Side::test,
                                 is_stabilized && form.columns == Side::test);
    const auto stabilized = [spread, kernel = std::move(kernel)](Points &points,
                                                                 const SampledBlock &block) {
      kernel(points, block);
      spread.spread(block.streamlines, points);
    };
    Integrator::Pass pass =
      make_pass(functions, needs, spread.all.size() > form.couplings.size(), stabilized);
    pass.diagonal = form.diagonal;
    return integrator->assemble(pass, spread.all, form.with_stiffness);
  }
} // namespace mlcontrol
