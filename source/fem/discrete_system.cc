#include "fem/discrete_system.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// The fields and the geometry of the batch that a pass is at.
    struct Pass
    {
      Pass(const SampledProblem &data, const Vector &state, const Vector &adjoint)
        : data(data)
        , state(state)
        , adjoint(adjoint)
        , geometry(data.level)
        , y(data.level)
        , p(data.level)
      {
      }

      const std::vector<SampledBlock> &move_to(const unsigned int batch)
      {
        geometry.reinit(batch);
        y.read(batch, state);
        p.read(batch, adjoint);
        return data.blocks(batch);
      }

      LawValues laws(const Block &block) { return data.laws(geometry, block, y.at(block)); }

      const SampledProblem &data;
      const Vector &state;
      const Vector &adjoint;
      BatchGeometry geometry;
      BatchField y;
      BatchField p;
    };

    /// base + the mass matrix of the weights that weigh(pass, block, values) gives at each point.
    template <typename Weigh>
    MatrixSource
    weighted_mass(const Pass &start, const PatchMatrix<double> *base, const Weigh &weigh)
    {
      const unsigned int n_entries = start.data.level.patch.n_entries();
      return [=, pass = std::make_shared<Pass>(start),
              local = Array<Pack>(n_entries)](const unsigned int batch) mutable {
        const Pack *result = base != nullptr ? base->entries(batch) : nullptr;
        for (const SampledBlock &block : pass->move_to(batch))
          {
            PointValues weights;
            weigh(*pass, block, weights);
            Pack size{};
            for (unsigned int q = 0; q < block.rule->n_points(); ++q)
              size += absolute(weights[q]);
            if (sum_lanes(size) == 0)
              continue;
            if (result == nullptr)
              std::fill(local.begin(), local.end(), Pack{});
            else if (result != local.data())
              std::copy_n(result, n_entries, local.begin());
            block.rule->add_mass(weights.data(), local.data());
            result = local.data();
          }
        return result;
      };
    }
  } // namespace

  DiscreteSystem::DiscreteSystem(const Problem &problem,
                                 const Level &level,
                                 const PatchMatrix<double> &stiffness)
    : SampledProblem(problem, level)
    , stiffness(stiffness)
  {
  }

  Iterate DiscreteSystem::residual(const Iterate &x, const ControlLaw &law) const
  {
    return residuals(x.state, x.adjoint, &law, true);
  }

  Vector DiscreteSystem::state_residual(const Vector &state,
                                        const Vector &adjoint,
                                        const ControlLaw &law) const
  {
    return residuals(state, adjoint, &law, false).state;
  }

  Vector DiscreteSystem::adjoint_residual(const Vector &state, const Vector &adjoint) const
  {
    return residuals(state, adjoint, nullptr, true).adjoint;
  }

  /// F₁ if there is a law, and F₂ if asked for.
  Iterate DiscreteSystem::residuals(const Vector &state,
                                    const Vector &adjoint,
                                    const ControlLaw *law,
                                    const bool with_adjoint) const
  {
    const bool with_state = law != nullptr;
    Iterate result{Vector(with_state ? level.n_local() : 0),
                   Vector(with_adjoint ? level.n_local() : 0)};
    Pass pass(*this, state, adjoint);
    BatchField first(level);
    BatchField second(level);
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        const std::vector<SampledBlock> &all_blocks = pass.move_to(batch);
        if (with_state)
          level.patch.multiply<double>(stiffness.entries(batch), pass.y.nodal(), first.nodal());
        if (with_adjoint)
          level.patch.multiply<double>(stiffness.entries(batch), pass.p.nodal(), second.nodal());

        for (const SampledBlock &b : all_blocks)
          {
            const PointValues &y = pass.y.at(b);
            const PointValues &p = pass.p.at(b);
            const LawValues at = laws(pass.geometry, b, y);
            if (with_state)
              first.integrate(b, [&](const unsigned int q) {
                return b.dx[q] * at.reaction[0][q] -
                       b.control_dx[q] * law->value(p[q], b.lower_bound[q], b.upper_bound[q]);
              });
            if (with_adjoint)
              second.integrate(b, [&](const unsigned int q) {
                return b.dx[q] * (at.reaction[1][q] * p[q] - at.cost[1][q]) -
                       b.observed_dx[q] * (y[q] - b.desired_state[q]);
              });
          }
        if (with_state)
          first.add_to(batch, result.state);
        if (with_adjoint)
          second.add_to(batch, result.adjoint);
      }

    if (with_state)
      {
        level.finish_load(result.state.data());
        add(result.state, -1., source());
      }
    if (with_adjoint)
      level.finish_load(result.adjoint.data());
    return result;
  }

  Vector DiscreteSystem::control_load(const Vector &adjoint, const ControlLaw &law) const
  {
    BatchField p(level);
    BatchField load(level);
    return row_sums(level, [&](const unsigned int batch) {
      p.read(batch, adjoint);
      load.clear();
      for (const SampledBlock &b : blocks(batch))
        load.integrate(b, [&, &values = p.at(b)](const unsigned int q) {
          return b.control_dx[q] * law.value(values[q], b.lower_bound[q], b.upper_bound[q]);
        });
      return load.nodal();
    });
  }

  Vector DiscreteSystem::unit_control_load() const
  {
    BatchField load(level);
    return row_sums(level, [&](const unsigned int batch) {
      load.clear();
      for (const SampledBlock &b : blocks(batch))
        load.integrate(b, [&](const unsigned int q) { return b.control_dx[q]; });
      return load.nodal();
    });
  }

  MatrixSource DiscreteSystem::state_operator(const Vector &state) const
  {
    if (!problem.has_reaction())
      return source_of(stiffness);
    return weighted_mass({*this, state, state}, &stiffness,
                         [](Pass &pass, const SampledBlock &b, PointValues &weights) {
                           const LawValues at = pass.laws(b);
                           for (unsigned int q = 0; q < b.rule->n_points(); ++q)
                             weights[q] = b.dx[q] * at.reaction[1][q];
                         });
  }

  MatrixSource DiscreteSystem::curvature(const Iterate &x) const
  {
    return weighted_mass({*this, x.state, x.adjoint}, nullptr,
                         [](Pass &pass, const SampledBlock &b, PointValues &weights) {
                           const LawValues at = pass.laws(b);
                           const PointValues &p = pass.p.at(b);
                           for (unsigned int q = 0; q < b.rule->n_points(); ++q)
                             weights[q] = b.observed_dx[q] +
                                          b.dx[q] * (at.cost[2][q] - at.reaction[2][q] * p[q]);
                         });
  }

  MatrixSource DiscreteSystem::control_slope(const Vector &adjoint, const ControlLaw &law) const
  {
    return weighted_mass({*this, adjoint, adjoint}, nullptr,
                         [law](Pass &pass, const SampledBlock &b, PointValues &weights) {
                           const PointValues &p = pass.p.at(b);
                           for (unsigned int q = 0; q < b.rule->n_points(); ++q)
                             weights[q] = b.control_dx[q] *
                                          law.slope(p[q], b.lower_bound[q], b.upper_bound[q]);
                         });
  }

  double DiscreteSystem::trusted_length(const Vector &state, const Vector &step) const
  {
    constexpr double small_step = 1e-3;
    constexpr unsigned int most_halvings = 100;
    if (problem.has_linear_equation() || level.max_norm(step) <= small_step * level.max_norm(state))
      return 1;
    double length = 1;
    for (unsigned int i = 0; i < most_halvings; ++i, length /= 2)
      if (secant_is_near_tangent(state, step, length))
        return length;
    return 0;
  }

  bool DiscreteSystem::secant_is_near_tangent(const Vector &state,
                                              const Vector &step,
                                              const double length) const
  {
    Pass pass(*this, state, step);
    Array<Pack> product(level.patch.n_nodes());
    Pack tangent{};
    Pack remainder{};
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        for (const SampledBlock &b : pass.move_to(batch))
          {
            PointValues y = pass.y.at(b);
            const PointValues &d = pass.p.at(b);
            LawValues at = laws(pass.geometry, b, y);
            PointValues predicted;
            for (unsigned int q = 0; q < b.rule->n_points(); ++q)
              {
                predicted[q] = at.reaction[0][q] + length * at.reaction[1][q] * d[q];
                tangent += b.dx[q] * absolute(at.reaction[1][q]) * d[q] * d[q];
                y[q] += length * d[q];
              }
            at = laws(pass.geometry, b, y);
            for (unsigned int q = 0; q < b.rule->n_points(); ++q)
              remainder += b.dx[q] * absolute((at.reaction[0][q] - predicted[q]) * d[q]);
          }
        level.patch.multiply<double>(stiffness.entries(batch), pass.p.nodal(), product.data());
        for (unsigned int node = 0; node < product.size(); ++node)
          tangent += product[node] * pass.p.nodal()[node];
      }
    return level.ranks.sum(sum_lanes(length * tangent - remainder)) >= 0;
  }

  Iterate DiscreteSystem::term_sizes(const Iterate &x, const double state_size) const
  {
    const ControlLaw law = problem.control_law();
    Iterate result{level.zero_vector(), level.zero_vector()};
    Pass pass(*this, x.state, x.adjoint);
    BatchField first(level);
    BatchField second(level);
    for (unsigned int batch = 0; batch < level.n_batches(); ++batch)
      {
        first.clear();
        second.clear();
        for (const SampledBlock &b : pass.move_to(batch))
          {
            const LawValues at = pass.laws(b);
            const PointValues &p = pass.p.at(b);
            first.integrate(b, [&](const unsigned int q) {
              return b.dx[q] * absolute(at.reaction[0][q]) +
                     b.control_dx[q] *
                       absolute(law.value(p[q], b.lower_bound[q], b.upper_bound[q]));
            });
            second.integrate(b, [&](const unsigned int q) {
              return b.dx[q] * (absolute(at.cost[1][q]) + absolute(at.cost[2][q]) * state_size) +
                     b.observed_dx[q] * (state_size + absolute(b.desired_state[q]));
            });
          }
        first.add_to(batch, result.state);
        second.add_to(batch, result.adjoint);
      }
    level.finish_load(result.state.data());
    level.finish_load(result.adjoint.data());
    for (unsigned int i = 0; i < level.n_local(); ++i)
      result.state[i] += std::abs(source()[i]);
    return result;
  }
} // namespace mlcontrol
