// The equations and their derivatives. functionals.cc, state_bounds.cc and state_checks.cc have the
// other members of DiscreteSystem.

#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    using Entry = LawTable::Entry;
    using Needs = SampledProblem::Needs;

    /// sum += factor(q)
    template <typename Factor>
    void add_to(PointValues &sum, const Points &points, const Factor &factor)
    {
      for (unsigned int q = 0, n = points.n_packs; q < n; ++q)
        sum[q] += factor(q);
    }

    /// sum += sign dx × (p·G - l), for one derivative of G or of l.
    void add_lagrangian(PointValues &sum,
                        const double sign,
                        const Points &points,
                        const Samples &dx,
                        const Entry &entry,
                        const Pack *values,
                        const PointValues *p)
    {
      if (entry.of == LawTable::cost)
        add_to(sum, points, [&](const unsigned int q) { return -sign * dx[q] * values[q]; });
      else
        add_to(sum, points,
               [&](const unsigned int q) { return sign * dx[q] * values[q] * p[entry.of][q]; });
    }

    /// load += sign × U(p)
    void add_control(PointValues *load,
                     const double sign,
                     const Points &points,
                     const SampledBlock &block,
                     const PointValues *p,
                     const ControlLaw law)
    {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_to(load[c], points, [&, b = block.components[c]](const unsigned int q) {
          return sign * law.gain * b.control_dx[q] *
                 law.value(p[c][q], b.lower_bound[q], b.upper_bound[q]);
        });
    }

    /// F₁ if there is a law, and then F₂ if asked for.
    std::vector<Vector> residuals(const SampledProblem &data,
                                  const Vector &state,
                                  const Vector &adjoint,
                                  const std::optional<ControlLaw> law,
                                  const bool with_adjoint)
    {
      const auto add_state_terms = [&](Points &points, const SampledBlock &block,
                                       PointValues *load) {
        block.laws->terms.evaluate(
          points, points.function(0), [&](const Entry &entry, const Pack *g) {
            add_to(load[entry.of], points,
                   [&](const unsigned int q) { return block.dx[q] * g[q]; });
          });
        add_control(load, -1, points, block, points.function(1), *law);
      };
      const auto add_adjoint_terms = [&](Points &points, const SampledBlock &block,
                                         PointValues *load) {
        const PointValues *y = points.function(0);
        block.laws->first_derivatives.evaluate(
          points, y, [&](const Entry &entry, const Pack *slope) {
            add_lagrangian(load[entry.by[0]], 1, points, block.dx, entry, slope,
                           points.function(1));
          });
        for (unsigned int c = 0; c < block.components.size(); ++c)
          add_to(load[c], points, [&, b = block.components[c]](const unsigned int q) {
            return -b.observed_dx[q] * y[c][q];
          });
      };

      std::vector<SampledProblem::Load> wanted;
      if (law)
        wanted.push_back({Side::test, 0});
      if (with_adjoint)
        wanted.push_back({Side::trial, 1});
      std::vector<Vector> loads =
        data.integrate({{state, Side::trial}, {adjoint, Side::test}}, wanted, Needs::laws,
                       [&](Points &points, const SampledBlock &block) {
                         if (law)
                           add_state_terms(points, block, points.load(0));
                         if (with_adjoint)
                           add_adjoint_terms(points, block, points.load(wanted.size() - 1));
                       });
      if (with_adjoint)
        add(loads.back(), 1., data.desired_load);
      if (with_adjoint && data.nodal_penalty)
        add(loads.back(), -1., data.nodal_penalty->slope(state));
      if (law)
        add(loads.front(), -1., data.source);
      if (law && data.actuators)
        add(loads.front(), -law->gain, data.actuators->load(data.actuators->values(adjoint, *law)));
      return loads;
    }

    bool secant_is_near_tangent(const SampledProblem &data,
                                const Vector &state,
                                const Vector &step,
                                const double length,
                                const double step_energy)
    {
      Pack tangent{};
      Pack remainder{};
      data.integrate(
        {{state, Side::trial}, {step, Side::trial}}, {}, Needs::laws,
        [&](Points &points, const SampledBlock &block) {
          PointValues *y = points.function(0);
          const PointValues *d = points.function(1);

          // Both are tested with the step.
          PointValues slope{};
          PointValues change{};
          block.laws->first_derivatives.evaluate(
            points, y, [&](const Entry &entry, const Pack *values) {
              if (entry.of != LawTable::cost)
                add_to(slope, points, [&](const unsigned int q) {
                  return values[q] * d[entry.by[0]][q] * d[entry.of][q];
                });
            });
          const auto add_terms = [&](const double sign) {
            block.laws->terms.evaluate(points, y, [&](const Entry &entry, const Pack *values) {
              add_to(change, points,
                     [&](const unsigned int q) { return sign * values[q] * d[entry.of][q]; });
            });
          };
          add_terms(-1);
          for (unsigned int slot = 0; slot < points.n_slots; ++slot)
            add_to(y[slot], points, [&](const unsigned int q) { return length * d[slot][q]; });
          add_terms(1);

          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              tangent += block.dx[q] * absolute(slope[q]);
              remainder += block.dx[q] * absolute(change[q] - length * slope[q]);
            }
        });
      return length * step_energy + data.total(length * tangent - remainder) >= 0;
    }

    /// The couplings of a matrix, each once.
    struct CouplingList
    {
      void add(const Coupling &coupling)
      {
        if (index_of(coupling) == all.size())
          all.push_back(coupling);
      }

      std::size_t index_of(const Coupling &coupling) const
      {
        return std::find(all.begin(), all.end(), coupling) - all.begin();
      }

      std::vector<Coupling> all;
    };

    CouplingList mass_couplings(const Problem &problem)
    {
      CouplingList list;
      for (unsigned int c = 0; c < problem.slots.n_components; ++c)
        list.add({c, c});
      return list;
    }
  } // namespace

  DiscreteSystem::DiscreteSystem(std::shared_ptr<const SampledProblem> sampled)
    : problem(sampled->problem)
    , space(sampled->space)
    , volume(sampled->volume)
    , control_volume(sampled->control_volume)
    , data(std::move(sampled))
  {
  }

  void DiscreteSystem::impose_dirichlet_values(Vector &state) const
  {
    for (std::size_t i = 0; i < data->dirichlet_values.size(); ++i)
      state[space.dirichlet_nodes()[i]] = data->dirichlet_values[i];
    space.interpolate_hanging_nodes(state.data());
  }

  Iterate DiscreteSystem::residual(const Iterate &x, const ControlLaw &law) const
  {
    std::vector<Vector> loads = residuals(*data, x.state, x.adjoint, law, true);
    return {std::move(loads[0]), std::move(loads[1])};
  }

  Vector DiscreteSystem::state_residual(const Vector &state,
                                        const Vector &adjoint,
                                        const ControlLaw &law) const
  {
    return std::move(residuals(*data, state, adjoint, law, false)[0]);
  }

  Vector DiscreteSystem::adjoint_residual(const Vector &state, const Vector &adjoint) const
  {
    return std::move(residuals(*data, state, adjoint, std::nullopt, true)[0]);
  }

  Vector DiscreteSystem::control_load(const Vector &adjoint, const ControlLaw &law) const
  {
    if (data->actuators)
      return scaled(data->actuators->load(data->actuators->values(adjoint, law)), law.gain);
    const auto control = [law](Points &points, const SampledBlock &block) {
      add_control(points.load(0), 1, points, block, points.function(0), law);
    };
    return std::move(
      data->integrate({{adjoint, Side::test}}, {{Side::test}}, Needs::values, control)[0]);
  }

  Vector DiscreteSystem::unit_control_load() const
  {
    const double gain = problem.control_gain;
    if (data->actuators)
      return data->actuators->absolute_load(std::vector<double>(problem.actuators.size(), gain));
    const auto one = [gain](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_to(points.load(0)[c], points,
               [&](const unsigned int q) { return gain * block.components[c].control_dx[q]; });
    };
    return std::move(data->integrate({}, {{Side::test}}, Needs::values, one)[0]);
  }

  double DiscreteSystem::argument_size(const Vector &adjoint) const
  {
    if (data->actuators)
      return problem.control_gain * data->actuators->largest_moment(adjoint);
    if (!problem.has_dirichlet_control)
      return space.max_norm(adjoint);

    // There the adjoint is nearly zero, and its multiple is the flux.
    Vector on_control = unit_control_load();
    std::transform(on_control.begin(), on_control.end(), adjoint.begin(), on_control.begin(),
                   [](const double load, const double p) { return load != 0 ? p : 0; });
    return problem.control_gain * space.max_norm(on_control);
  }

  std::vector<double> DiscreteSystem::actuator_values(const Vector &adjoint) const
  {
    return data->actuators ? data->actuators->values(adjoint, problem.control_law()) :
                             std::vector<double>();
  }

  std::optional<std::string> DiscreteSystem::idle_actuator() const
  {
    const std::optional<std::size_t> idle =
      data->actuators ? data->actuators->find_idle() : std::nullopt;
    return idle ? std::optional(problem.actuators[*idle].shape[0].name) : std::nullopt;
  }

  std::unique_ptr<Matrix> DiscreteSystem::stiffness() const
  {
    return data->integrator->assemble({}, {}, true);
  }

  std::unique_ptr<Matrix> DiscreteSystem::state_operator(const Vector &state) const
  {
    CouplingList couplings;
    for (const PointLaws &laws : data->laws)
      for (const Entry &entry : laws.first_derivatives.entries)
        if (entry.of != LawTable::cost)
          couplings.add({entry.of, entry.by[0]});

    const auto slopes = [couplings](Points &points, const SampledBlock &block) {
      block.laws->first_derivatives.evaluate(
        points, points.function(0), [&](const Entry &entry, const Pack *slope) {
          if (entry.of != LawTable::cost)
            add_to(points.integrands[couplings.index_of({entry.of, entry.by[0]})], points,
                   [&](const unsigned int q) { return block.dx[q] * slope[q]; });
        });
    };
    return data->assemble({{state, Side::trial}}, {couplings.all, Side::test, Side::trial, true},
                          Needs::laws, slopes);
  }

  std::unique_ptr<Matrix> DiscreteSystem::curvature(const Iterate &x) const
  {
    CouplingList couplings = mass_couplings(problem);
    for (const PointLaws &laws : data->laws)
      for (const Entry &entry : laws.second_derivatives.entries)
        {
          couplings.add({entry.by[0], entry.by[1]});
          couplings.add({entry.by[1], entry.by[0]});
        }

    const auto bends = [couplings](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_to(points.integrands[c], points,
               [&](const unsigned int q) { return block.components[c].observed_dx[q]; });
      block.laws->second_derivatives.evaluate(
        points, points.function(0), [&](const Entry &entry, const Pack *bend) {
          PointValues &lower = points.integrands[couplings.index_of({entry.by[0], entry.by[1]})];
          add_lagrangian(lower, -1, points, block.dx, entry, bend, points.function(1));
          if (entry.by[0] != entry.by[1])
            points.integrands[couplings.index_of({entry.by[1], entry.by[0]})] = lower;
        });
    };
    return data->assemble({{x.state, Side::trial}, {x.adjoint, Side::test}},
                          {couplings.all, Side::trial, Side::trial, false,
                           data->nodal_penalty ?
                             std::make_shared<Vector>(data->nodal_penalty->curvature(x.state)) :
                             nullptr},
                          Needs::laws, bends);
  }

  std::unique_ptr<Matrix> DiscreteSystem::control_slope(const Vector &adjoint,
                                                        const ControlLaw &law) const
  {
    const auto slopes = [law](Points &points, const SampledBlock &block) {
      for (unsigned int c = 0; c < block.components.size(); ++c)
        add_to(points.integrands[c], points, [&, b = block.components[c]](const unsigned int q) {
          return b.control_dx[q] *
                 law.slope(points.function(0)[c][q], b.lower_bound[q], b.upper_bound[q]);
        });
    };
    std::unique_ptr<Matrix> pointwise = data->assemble(
      {{adjoint, Side::test}}, {mass_couplings(problem).all, Side::test, Side::test, false},
      Needs::values, slopes);
    return data->actuators ? data->actuators->slope(adjoint, law, std::move(pointwise)) :
                             std::move(pointwise);
  }

  double DiscreteSystem::trusted_length(const Vector &state, const Vector &step) const
  {
    constexpr double small_step = 1e-3;
    constexpr unsigned int most_halvings = 100;
    if (problem.traits.has_linear_equation ||
        space.max_norm(step) <= small_step * space.max_norm(state))
      return 1;
    Vector load = space.zero_vector();
    stiffness()->vmult(load, step);
    const double step_energy = std::abs(space.dot(step, load));
    double length = 1;
    for (unsigned int i = 0; i < most_halvings; ++i, length /= 2)
      if (secant_is_near_tangent(*data, state, step, length, step_energy))
        return length;
    return 0;
  }

  Iterate DiscreteSystem::term_sizes(const Iterate &x, const double state_size) const
  {
    const ControlLaw law = problem.control_law();
    const Slots &slots = problem.slots;

    // A derivative counts as a value over the size of the domain.
    const double inverse_length = std::pow(volume, -1. / slots.dim);
    const auto per_length = [&](const unsigned int slot) {
      return slots.is_value(slot) ? 1 : inverse_length;
    };
    const auto sizes = [&](Points &points, const SampledBlock &block) {
      const PointValues *y = points.function(0);
      const auto add_size = [&](const unsigned int load, const unsigned int slot,
                                const Pack *values, const double factor) {
        add_to(points.load(load)[slots.component(slot)], points, [&](const unsigned int q) {
          return factor * per_length(slot) * block.dx[q] * absolute(values[q]);
        });
      };
      block.laws->terms.evaluate(
        points, y, [&](const Entry &entry, const Pack *g) { add_size(0, entry.of, g, 1); });
      block.laws->first_derivatives.evaluate(points, y, [&](const Entry &entry, const Pack *slope) {
        if (entry.of == LawTable::cost)
          add_size(1, entry.by[0], slope, 1);
      });
      block.laws->second_derivatives.evaluate(points, y, [&](const Entry &entry, const Pack *bend) {
        if (entry.of == LawTable::cost)
          add_size(1, entry.by[0], bend, state_size * per_length(entry.by[1]));
      });
      for (unsigned int c = 0; c < slots.n_components; ++c)
        {
          const SampledComponent &b = block.components[c];
          const Samples desired = data->desired_state(points, block, c);
          add_to(points.load(0)[c], points, [&](const unsigned int q) {
            return law.gain * b.control_dx[q] *
                   absolute(
                     law.value(points.function(1)[c][q], b.lower_bound[q], b.upper_bound[q]));
          });
          add_to(points.load(1)[c], points, [&](const unsigned int q) {
            return b.observed_dx[q] * (state_size + absolute(desired[q]));
          });
        }
    };
    std::vector<Vector> loads = data->integrate({{x.state, Side::trial}, {x.adjoint, Side::test}},
                                                {{Side::test}, {Side::trial}}, Needs::laws, sizes);
    for (unsigned int i = 0; i < space.n_local(); ++i)
      loads[0][i] += std::abs(data->source[i]);
    if (data->actuators)
      add(loads[0], law.gain, data->actuators->absolute_load(actuator_values(x.adjoint)));
    return {std::move(loads[0]), std::move(loads[1])};
  }
} // namespace mlcontrol
