// The members of DiscreteSystem that concern its equations. The others are in scales.cc,
// functionals.cc, oscillation.cc, state_bounds.cc and state_checks.cc.

#include "discretization/pointwise/derivatives.h"
#include "discretization/pointwise/equations.h"
#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    /// Of the diffusion along the axes, over the points of some blocks.
    struct DiffusionSums
    {
      Pack size{};
      Pack negative{};

      /// From the last evaluation of the laws' first derivatives.
      void add(const Points &points, const SampledBlock &block)
      {
        block.laws->first_derivatives.revisit([&](const LawTable::Entry &entry, const Pack *slope) {
          for (unsigned int q = 0;
               entry.of == entry.by[0] && entry.of >= block.components.size() && q < points.n_packs;
               ++q)
            {
              size += block.dx[q] * absolute(slope[q]);
              negative += block.dx[q] * maximum(-slope[q], Pack{});
            }
        });
      }
    };

    bool can_be_trusted(const SampledProblem &data,
                        const Vector &state,
                        const Vector &step,
                        const double length,
                        const double step_energy,
                        const ChosenControl *control)
    {
      const bool has_nonlinear_flux = data.problem.linear_terms.empty();
      Pack tangent{};
      Pack remainder{};
      DiffusionSums before;
      DiffusionSums after;
      data.integrate(
        {{state, Side::trial}, {step, Side::trial}}, {}, Needs::laws,
        [&](Points &points, const SampledBlock &block) {
          PointValues *y = points.function(0);
          const PointValues *d = points.function(1);

          // Both are tested with the step.
          PointValues slope{};
          PointValues change{};
          block.laws->first_derivatives.evaluate(
            points, y, [&](const LawTable::Entry &entry, const Pack *values) {
              if (entry.of != LawTable::cost)
                add_to(slope, points, [&](const unsigned int q) {
                  return values[q] * d[entry.by[0]][q] * d[entry.of][q];
                });
            });
          before.add(points, block);
          const auto add_terms = [&](const double sign) {
            block.laws->terms.evaluate(
              points, y, [&](const LawTable::Entry &entry, const Pack *values) {
                add_to(change, points,
                       [&](const unsigned int q) { return sign * values[q] * d[entry.of][q]; });
              });
          };
          add_terms(-1);
          for (unsigned int slot = 0; slot < points.n_slots; ++slot)
            add_to(y[slot], points, [&](const unsigned int q) { return length * d[slot][q]; });
          add_terms(1);
          if (has_nonlinear_flux)
            {
              block.laws->first_derivatives.evaluate(points, y, [](const auto &...) {});
              after.add(points, block);
            }

          for (unsigned int q = 0; q < points.n_packs; ++q)
            {
              tangent += block.dx[q] * absolute(slope[q]);
              remainder += block.dx[q] * absolute(change[q] - length * slope[q]);
            }
        },
        control);

      // Where a diffusion falls to zero, the elements undershoot a little. A state that is far from
      // elliptic has nothing to keep.
      constexpr double undershoot = 1e-3;
      const auto is_elliptic = [&](const DiffusionSums &sums) {
        return data.total(undershoot * sums.size - sums.negative) >= 0;
      };
      return length * step_energy + data.total(length * tangent - remainder) >= 0 &&
             (!has_nonlinear_flux || is_elliptic(after) || !is_elliptic(before));
    }
  } // namespace

  std::vector<Vector> SampledProblem::residuals(const Vector &state,
                                                const Vector &adjoint,
                                                const ChosenControl *chosen,
                                                const bool with_state,
                                                const bool with_adjoint) const
  {
    std::vector<Load> wanted;
    if (with_state)
      wanted.push_back({Side::test, 0});
    if (with_adjoint)
      wanted.push_back({Side::trial, 1});
    std::vector<Vector> loads = integrate(
      {{state, Side::trial}, {adjoint, Side::test}}, wanted, Needs::laws,
      [&](Points &points, const SampledBlock &block) {
        const PointValues *y = points.function(0);
        const PointValues *p = points.function(1);
        if (with_state)
          {
            add_state_terms(points, block, y, p, chosen->law, points.load(0));
            add_table(points, block, block.laws->moving_source, nullptr, points.load(0));
          }
        if (with_adjoint)
          {
            PointValues *load = points.load(wanted.size() - 1);
            add_adjoint_terms(points, block, y, p, load);
            add_table(points, block, block.laws->moving_target, nullptr, load);
          }
      },
      chosen);
    if (with_adjoint)
      add(loads.back(), 1., desired_load);
    if (with_adjoint && !future.empty())
      add(loads.back(), -1., future);
    if (with_adjoint && nodal_penalty)
      add(loads.back(), -1., nodal_penalty->slope(state));
    if (with_state)
      add(loads.front(), -1., source);
    if (with_state && !past.empty())
      add(loads.front(), -1., past);
    if (with_state)
      control.add_load(*chosen, DiscreteControl::Signs::kept, loads.front());
    return loads;
  }

  DiscreteSystem::DiscreteSystem(std::shared_ptr<const SampledProblem> sampled)
    : problem(sampled->problem)
    , space(sampled->space)
    , volume(sampled->volume)
    , control_volume(sampled->control.volume)
    , is_stabilized(!problem.transport.empty() && space.ranks.any(sampled->is_stabilized))
    , data(std::move(sampled))
  {
  }

  void DiscreteSystem::impose_dirichlet_values(Vector &state) const
  {
    const std::vector<double> &values = data->dirichlet_values();
    for (std::size_t i = 0; i < values.size(); ++i)
      state[space.dirichlet_nodes()[i]] = values[i];
    space.interpolate_hanging_nodes(state.data());
  }

  Iterate DiscreteSystem::residual(const Iterate &x, const ControlLaw &law) const
  {
    ChosenControl control = data->control.choose(x, law);

    // Newton's step for free moments is eliminated: the amplitudes take their share of it here.
    Vector lag;
    if (!x.moments.empty())
      {
        lag = difference(x.moments, data->control.actuators->moments(x));
        add(control.amplitudes.values, 1 / law.gain, control.amplitudes.times_s(lag));
      }
    std::vector<Vector> loads = data->residuals(x.state, x.adjoint, &control, true, true);
    return {std::move(loads[0]), std::move(loads[1]), std::move(lag)};
  }

  Vector DiscreteSystem::state_residual(const Vector &state, const Iterate &argument) const
  {
    const ChosenControl control = data->control.choose(argument, problem.control.law());
    return std::move(data->residuals(state, argument.adjoint, &control, true, false)[0]);
  }

  Vector DiscreteSystem::adjoint_residual(const Vector &state,
                                          const Vector &adjoint,
                                          const Iterate &argument) const
  {
    const ChosenControl control = control_in_laws(*data, argument);
    return std::move(data->residuals(
      state, adjoint, problem.control.knows_state ? &control : nullptr, false, true)[0]);
  }

  std::unique_ptr<Matrix> DiscreteSystem::stiffness() const
  {
    return stored(data->integrator->assemble({}, {}, true));
  }

  std::unique_ptr<Matrix> DiscreteSystem::state_operator(const Vector &state,
                                                         const Iterate &argument) const
  {
    return stored(linearized_equation(*data, state, control_in_laws(*data, argument), Reply::held));
  }

  const AmplitudeLaw &DiscreteSystem::amplitude_law() const
  {
    return *data->control.amplitude_law;
  }

  std::vector<Vector> DiscreteSystem::data_hessian(const Vector &state,
                                                   const ExactSolve &solve) const
  {
    const Iterate x{state, space.zero_vector()};
    const std::shared_ptr<const SparseLoads> loads = data->control.actuators->loads(x).b;
    const std::unique_ptr<FormMatrix> w =
      stored(curvature(*data, x, control_in_laws(*data, x), Reply::held));
    std::vector<Vector> states;
    std::vector<Vector> rows(loads->size(), Vector(loads->size()));
    Vector bent = space.zero_vector();
    for (std::size_t k = 0; k < rows.size(); ++k)
      {
        std::optional<Vector> response = solve(scaled((*loads)[k], problem.control.gain));
        if (!response)
          return {};
        w->vmult(bent, states.emplace_back(std::move(*response)));
        for (std::size_t l = 0; l <= k; ++l)
          rows[k][l] = dot(states[l].data(), bent.data(), space.layout().n_owned);
        space.ranks.sum(rows[k].data(), k + 1);
        for (std::size_t l = 0; l < k; ++l)
          rows[l][k] = rows[k][l];
      }
    return rows;
  }

  double DiscreteSystem::trusted_length(const Vector &state,
                                        const Vector &step,
                                        const Iterate &argument) const
  {
    constexpr double small_step = 1e-3;
    constexpr unsigned int most_halvings = 100;
    if (problem.traits.has_linear_equation ||
        space.amplitude(step) <= small_step * space.amplitude(state))
      return 1;
    Vector load = space.zero_vector();
    stiffness()->vmult(load, step);
    const double step_energy = std::abs(space.dot(step, load));
    const ChosenControl control = control_in_laws(*data, argument);
    double length = 1;
    for (unsigned int i = 0; i < most_halvings; ++i, length /= 2)
      if (can_be_trusted(*data, state, step, length, step_energy,
                         problem.control.knows_state ? &control : nullptr))
        return length;
    return 0;
  }
} // namespace mlcontrol
