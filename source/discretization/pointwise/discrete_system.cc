// The equations and their derivatives. functionals.cc has the other members of DiscreteSystem.

#include "discretization/pointwise/sampled_problem.h"

namespace mlcontrol
{
  namespace
  {
    /// F₁ if there is a law, and then F₂ if asked for.
    std::vector<Vector> residuals(const SampledProblem &data,
                                  const Vector &state,
                                  const Vector &adjoint,
                                  const std::optional<ControlLaw> law,
                                  const bool with_adjoint)
    {
      std::vector<Integrator::Start> starts;
      if (law)
        starts.emplace_back(0);
      if (with_adjoint)
        starts.emplace_back(1);
      std::vector<Vector> loads =
        data.integrate({&state, &adjoint}, starts, [&](Points &points, const SampledBlock &b) {
          const PointValues &y = points.values[0];
          const PointValues &p = points.values[1];
          const LawValues at = data.laws(points, y);
          for (unsigned int q = 0; law && q < points.n_packs; ++q)
            points.integrands.front()[q] =
              b.dx[q] * at.reaction[0][q] -
              b.control_dx[q] * law->value(p[q], b.lower_bound[q], b.upper_bound[q]);
          for (unsigned int q = 0; with_adjoint && q < points.n_packs; ++q)
            points.integrands.back()[q] = b.dx[q] * (at.reaction[1][q] * p[q] - at.cost[1][q]) -
                                          b.observed_dx[q] * (y[q] - b.desired_state[q]);
        });
      if (law)
        add(loads.front(), -1., data.source);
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
      data.integrate({&state, &step}, {}, [&](Points &points, const SampledBlock &b) {
        PointValues &y = points.values[0];
        const PointValues &d = points.values[1];
        LawValues at = data.laws(points, y);
        PointValues predicted;
        for (unsigned int q = 0; q < points.n_packs; ++q)
          {
            predicted[q] = at.reaction[0][q] + length * at.reaction[1][q] * d[q];
            tangent += b.dx[q] * absolute(at.reaction[1][q]) * d[q] * d[q];
            y[q] += length * d[q];
          }
        at = data.laws(points, y);
        for (unsigned int q = 0; q < points.n_packs; ++q)
          remainder += b.dx[q] * absolute((at.reaction[0][q] - predicted[q]) * d[q]);
      });
      return length * step_energy + data.total(length * tangent - remainder) >= 0;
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
    const auto control = [law](Points &points, const SampledBlock &b) {
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.integrands[0][q] =
          b.control_dx[q] * law.value(points.values[0][q], b.lower_bound[q], b.upper_bound[q]);
    };
    return std::move(data->integrate({&adjoint}, {std::nullopt}, control)[0]);
  }

  Vector DiscreteSystem::unit_control_load() const
  {
    const auto one = [](Points &points, const SampledBlock &b) {
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.integrands[0][q] = b.control_dx[q];
    };
    return std::move(data->integrate({}, {std::nullopt}, one)[0]);
  }

  std::unique_ptr<Matrix> DiscreteSystem::stiffness() const
  {
    return data->integrator->assemble({}, nullptr, true);
  }

  std::unique_ptr<Matrix> DiscreteSystem::state_operator(const Vector &state) const
  {
    if (!problem.has_reaction())
      return stiffness();
    return data->assemble({&state}, true, [&data = *data](Points &points, const SampledBlock &b) {
      const LawValues at = data.laws(points, points.values[0]);
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.integrands[0][q] = b.dx[q] * at.reaction[1][q];
    });
  }

  std::unique_ptr<Matrix> DiscreteSystem::curvature(const Iterate &x) const
  {
    return data->assemble(
      {&x.state, &x.adjoint}, false, [&data = *data](Points &points, const SampledBlock &b) {
        const LawValues at = data.laws(points, points.values[0]);
        const PointValues &p = points.values[1];
        for (unsigned int q = 0; q < points.n_packs; ++q)
          points.integrands[0][q] =
            b.observed_dx[q] + b.dx[q] * (at.cost[2][q] - at.reaction[2][q] * p[q]);
      });
  }

  std::unique_ptr<Matrix> DiscreteSystem::control_slope(const Vector &adjoint,
                                                        const ControlLaw &law) const
  {
    return data->assemble({&adjoint}, false, [law](Points &points, const SampledBlock &b) {
      for (unsigned int q = 0; q < points.n_packs; ++q)
        points.integrands[0][q] =
          b.control_dx[q] * law.slope(points.values[0][q], b.lower_bound[q], b.upper_bound[q]);
    });
  }

  double DiscreteSystem::trusted_length(const Vector &state, const Vector &step) const
  {
    constexpr double small_step = 1e-3;
    constexpr unsigned int most_halvings = 100;
    if (problem.has_linear_equation() || space.max_norm(step) <= small_step * space.max_norm(state))
      return 1;
    Vector load = space.zero_vector();
    stiffness()->vmult(load, step);
    const double step_energy = space.dot(step, load);
    double length = 1;
    for (unsigned int i = 0; i < most_halvings; ++i, length /= 2)
      if (secant_is_near_tangent(*data, state, step, length, step_energy))
        return length;
    return 0;
  }

  Iterate DiscreteSystem::term_sizes(const Iterate &x, const double state_size) const
  {
    const ControlLaw law = problem.control_law();
    const auto sizes = [&](Points &points, const SampledBlock &b) {
      const LawValues at = data->laws(points, points.values[0]);
      const PointValues &p = points.values[1];
      for (unsigned int q = 0; q < points.n_packs; ++q)
        {
          points.integrands[0][q] =
            b.dx[q] * absolute(at.reaction[0][q]) +
            b.control_dx[q] * absolute(law.value(p[q], b.lower_bound[q], b.upper_bound[q]));
          points.integrands[1][q] =
            b.dx[q] * (absolute(at.cost[1][q]) + absolute(at.cost[2][q]) * state_size) +
            b.observed_dx[q] * (state_size + absolute(b.desired_state[q]));
        }
    };
    std::vector<Vector> loads =
      data->integrate({&x.state, &x.adjoint}, {std::nullopt, std::nullopt}, sizes);
    for (unsigned int i = 0; i < space.n_local(); ++i)
      loads[0][i] += std::abs(data->source[i]);
    return {std::move(loads[0]), std::move(loads[1])};
  }
} // namespace mlcontrol
