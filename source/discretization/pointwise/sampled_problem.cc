#include "discretization/pointwise/sampled_problem.h"

#include "discretization/pointwise/idle_data.h"
#include "discretization/pointwise/law_checks.h"
#include "discretization/pointwise/measure.h"
#include "discretization/pointwise/state_bounds.h"

#include <algorithm>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    void clear_integrands(Points &points)
    {
      for (PointValues &integrand : points.integrands)
        std::fill_n(integrand.begin(), points.n_packs, Pack{});
    }
  } // namespace

  SampledProblem::SampledProblem(const Problem &given,
                                 const NodeAccess &nodes,
                                 std::unique_ptr<const Integrator> passes,
                                 const Approximation &approximation)
    : nodes(nodes)
    , problem(with_penalty(
        with_smooth_laws(with_inertia(given, approximation.inertia),
                         approximation.rounding,
                         length(nodes.mesh.bounding_box()[1] - nodes.mesh.bounding_box()[0])),
        approximation.penalty / 2))
    , space(nodes.finest())
    , integrator(std::move(passes))
    , control(*this)
    , motion(problem)
    , penalty(approximation.penalty)
  {
    const Slots &slots = problem.slots;
    for (const Integrands *terms : problem.all_integrands())
      has_moving_target |= !laws.emplace_back(*terms, problem).moving_target.entries.empty();
    const bool keeps_desired_state =
      !has_moving_target && (!integrator->finds_positions_quickly() || slots.n_components > 1 ||
                             problem.cells.desired_state[0].expression.is_opaque());
    for (const Integrands *terms :
         keeps_desired_state ? std::vector<const Integrands *>() : problem.all_integrands())
      {
        std::vector<Expression> observed;
        for (unsigned int c = 0; c < slots.n_components; ++c)
          observed.push_back(
            select(terms->weight[c].expression, terms->desired_state[c].expression, 0.));
        desired_formulas.emplace_back(observed, problem.time.has_value());
      }
    DiffusionCheck diffusion(problem);
    StreamlineRule stabilization(nodes.problem, CellShape::of(nodes.mesh.shape).is_simplex,
                                 nodes.degree);

    Measure measure(problem);
    ValueChecks checks(space);
    BlockSampler sample(problem, keeps_desired_state, store, checks);
    IdleData idle(given);
    const auto sample_block = [&](Points &points) {
      SampledBlock &block = blocks.emplace_back(sample(points, measure.weights(points)));
      block.laws = &laws[points.part + 1];
      idle.look_at(points, block.dx);
      block.streamlines = stabilization.evaluate(points, store);
      spread_load(block.streamlines, slots, points.n_packs, points.load(0));
      is_stabilized |= !block.streamlines.empty() || problem.traits.stabilization_knows_time;
      has_cut_cells = has_cut_cells || !points.cuts().empty();

      if (points.part == Points::cells)
        diffusion.check(points, checks);
      const Integrands &named = problem.integrands(points.part);
      check_defined(points, block.laws->terms, named.laws, slots, checks);
      check_defined(points, block.laws->factors, named.control_factors, slots, checks);
      if (!block.laws->cost.entries.empty())
        check_defined(points, block.laws->cost, {named.state_cost}, slots, checks);
    };
    const bool with_gradients =
      !problem.transport.empty() ||
      !are_zero({problem.cells.source.begin() + slots.n_components, problem.cells.source.end()});
    std::vector<Vector> loads = integrator->integrate(
      {nodes.expected(), with_gradients, sample_block}, {{}, {}}, Accuracy::standard);
    source = std::move(loads[0]);

    // Where τ is not zero, leaving that term out is an error of second order, as that of the steps
    // is.
    if (!problem.transport.empty() && !problem.time && space.ranks.any(is_stabilized))
      integrator->add_flux_divergence(source);
    desired_load = std::move(loads[1]);
    volume = space.ranks.sum(sample.volume);
    squared_desired_state = space.ranks.sum(sample.squared_desired_state);
    sample_dirichlet_values(checks);
    control.set_up(space.ranks.sum(sample.control_volume), approximation.budget_multiplier, checks);
    if (!problem.state_bounds.empty())
      sample_state_bounds(checks);
    checks.conclude();
    if (problem.has_floating_pressure())
      balance_source();

    space.ranks.refuse_if_any(control.find_shortfall(Budget::Verdict::early));
    if (nodal_penalty && nodal_penalty->bounds.hold_anywhere())
      idle.excuse(problem.state_bounds.region[0]);
    idle_data = idle.warnings(space.ranks);
    if (problem.time)
      {
        moving.emplace(problem, nodes);
        time_of_blocks = problem.time->clock->time;
      }
  }

  void SampledProblem::move_to(const Clock &now)
  {
    *problem.time->clock = now;
    if (std::exchange(time_of_blocks, now.time) == now.time)
      return;
    moving->refresh(*integrator, blocks);
    if (problem.control.is_pointwise())
      control.volume = moving->control_volume().value_or(control.volume);
    const bool renews_actuators = control.actuators && motion.of_control_loads;
    if (!renews_actuators && !motion.of_state_bounds)
      return;
    ValueChecks checks(space);
    if (renews_actuators)
      control.actuators.emplace(*this, checks);
    if (motion.of_state_bounds)
      sample_state_bounds(checks);
    checks.conclude();
  }

  const std::vector<double> &SampledProblem::dirichlet_values() const
  {
    if (motion.of_dirichlet_values && time_of_dirichlet_values != problem.time->clock->time)
      {
        ValueChecks checks(space);
        sample_dirichlet_values(checks);
        checks.conclude();
      }
    return at_dirichlet_nodes;
  }

  Samples SampledProblem::desired_state(Points &points,
                                        const SampledBlock &block,
                                        const unsigned int component) const
  {
    if (desired_formulas.empty())
      return block.components[component].desired_state;
    Evaluator &formula = desired_formulas[points.part + 1];
    if (component == 0)
      points.evaluate(formula, nullptr);
    return {formula.output(component), 1};
  }

  std::optional<double> SampledProblem::cost_of_desired_state(const Vector &state) const
  {
    if (desired_formulas.empty() || has_moving_target || !are_zero(problem.dirichlet_values))
      return std::nullopt;
    const double product = space.dot(desired_load, state);
    return std::abs(squared_desired_state - product) > 0.1 * squared_desired_state ?
             std::optional(squared_desired_state / 2 - product) :
             std::nullopt;
  }

  /// The nodes' Dirichlet values have a slight net flow even if the formulas have none, and then
  /// the equations would have no solution. An even source makes up for it.
  void SampledProblem::balance_source()
  {
    Vector lifting = space.zero_vector();
    for (std::size_t i = 0; i < at_dirichlet_nodes.size(); ++i)
      lifting[space.dirichlet_nodes()[i]] = at_dirichlet_nodes[i];
    space.interpolate_hanging_nodes(lifting.data());

    const unsigned int pressure = problem.slots.n_primary();
    const std::vector<Vector> loads =
      integrate({{lifting, Side::trial}}, {{Side::test, 0}, {Side::test}}, Needs::laws,
                [pressure](Points &points, const SampledBlock &block) {
                  block.laws->terms.evaluate(
                    points, points.function(0), [&](const LawTable::Entry &entry, const Pack *g) {
                      for (unsigned int q = 0; entry.of == pressure && q < points.n_packs; ++q)
                        points.load(0)[pressure][q] = block.dx[q] * g[q];
                    });
                  for (unsigned int q = 0; points.part == Points::cells && q < points.n_packs; ++q)
                    points.load(1)[pressure][q] = block.dx[q];
                });
    const Vector one = space.pressure_part(Vector(space.n_local(), 1.));
    add(source, space.dot(one, difference(loads[0], source)) / space.dot(one, loads[1]), loads[1]);
  }

  /// Where conditions with different values meet, the node takes their mean. In a flow a wall at
  /// rest wins, since a mean would let the fluid through it.
  void SampledProblem::sample_dirichlet_values(ValueChecks &checks) const
  {
    time_of_dirichlet_values = problem.time ? problem.time->clock->time : 0;
    const std::vector<unsigned int> &fixed = space.dirichlet_nodes();
    at_dirichlet_nodes.assign(fixed.size(), 0.);
    if (are_zero(problem.dirichlet_values))
      return;

    std::vector<double> n_conditions(fixed.size());
    std::vector<bool> is_at_rest(fixed.size());
    for (unsigned int condition = 0; condition < problem.dirichlet_values.size(); ++condition)
      {
        const Term &term = problem.dirichlet_values[condition];
        Evaluator evaluator({term.expression});
        Vector sum = space.zero_vector();
        Vector count = space.zero_vector();
        nodes.visit_nodes(Where::on_boundary, [&](const NodeGroup &face) {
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
        for (std::size_t i = 0; i < fixed.size(); ++i)
          if (count[fixed[i]] > 0)
            {
              is_at_rest[i] = is_at_rest[i] || (!problem.stress.empty() && term.expression.is(0));
              const double change =
                (sum[fixed[i]] / count[fixed[i]] - at_dirichlet_nodes[i]) / ++n_conditions[i];
              at_dirichlet_nodes[i] = is_at_rest[i] ? 0 : at_dirichlet_nodes[i] + change;
            }
      }
  }

  void SampledProblem::sample_state_bounds(ValueChecks &checks)
  {
    const auto one = [](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; points.part == Points::cells && c < block.components.size(); ++c)
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.load(0)[c][q] = block.dx[q];
    };
    nodal_penalty.emplace(nodes, integrate({}, {{Side::trial}}, Needs::values, one)[0],
                          penalty / 2);
    check_state_bounds(*this, checks);
  }

  Integrator::Pass SampledProblem::make_pass(std::vector<Function> functions,
                                             const Needs needs,
                                             const bool stabilizes,
                                             Kernel kernel,
                                             const ChosenControl *chosen) const
  {
    // The argument of a pointwise control is often among the functions already.
    const auto number_of = [&](const Function &wanted) {
      for (unsigned int f = 0; f < functions.size(); ++f)
        if (&functions[f].vector == &wanted.vector && functions[f].side == wanted.side)
          return f;
      functions.push_back(wanted);
      return static_cast<unsigned int>(functions.size() - 1);
    };
    if (chosen != nullptr && problem.control.has_factor)
      {
        const bool is_pointwise = problem.control.is_pointwise();
        const unsigned int p = is_pointwise ? number_of({chosen->argument.adjoint, Side::test}) : 0;
        const unsigned int y =
          problem.control.needs_state() ? number_of({chosen->argument.state, Side::trial}) : p;
        kernel = [this, y, p, own = *chosen,
                  kernel = std::move(kernel)](Points &points, const SampledBlock &block) {
          control.set_values(points, block, points.function(y), points.function(p), own);
          kernel(points, block);
        };
      }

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

  void SampledProblem::integrate_sparse(const std::vector<Function> &functions,
                                        std::vector<SparseLoad> &loads,
                                        const Needs needs,
                                        const Kernel &kernel) const
  {
    integrator->integrate(make_pass(functions, needs, is_stabilized, kernel, nullptr), loads);
  }

  std::vector<Vector> SampledProblem::integrate(const std::vector<Function> &functions,
                                                const std::vector<Load> &loads,
                                                const Needs needs,
                                                const Kernel &kernel,
                                                const ChosenControl *chosen) const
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
    return integrator->integrate(make_pass(functions, needs, !spread.empty(), stabilized, chosen),
                                 starts, Accuracy::standard);
  }

  std::unique_ptr<FormMatrix> SampledProblem::assemble(const std::vector<Function> &functions,
                                                       const Form &form,
                                                       const Needs needs,
                                                       Kernel kernel,
                                                       const ChosenControl *chosen) const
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
      make_pass(functions, needs, spread.all.size() > form.couplings.size(), stabilized, chosen);
    pass.diagonal = form.diagonal;
    return integrator->assemble(pass, spread.all, form.with_stiffness);
  }
} // namespace mlcontrol
