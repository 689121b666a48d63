#include "optimize/time/marching_jacobian.h"

namespace mlcontrol
{
  MarchingJacobian::MarchingJacobian(const EquationsInTime &equations,
                                     std::unique_ptr<const Subspace> given,
                                     const ControlLaw &law,
                                     const Iterate *center)
    : equations(equations)
    , space(std::move(given))
    , stages(equations.stages)
    , grid(equations.grid)
    , control(equations.control)
    , costs(stages, space.get())
    , law(law)
    , size(space ? space->dimension() : equations.space.n_local())
    , center(center != nullptr ? std::optional(*center) : std::nullopt)
  {
    if (control.control.is_pointwise())
      blocks_of_reply = control.control.knows_state ? std::vector{Block::c, Block::e, Block::g} :
                                                      std::vector{Block::c};
    std::map<double, unsigned int> by_rate;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      first_with_rate.push_back(by_rate.emplace(grid.clock(s).rate, s).first->second);
  }

  unsigned int MarchingJacobian::first_alike(const Block which, const unsigned int stage) const
  {
    const Problem::Traits &traits = stages.run.problem.traits;
    switch (which)
      {
        case Block::capacity:
          return stages.motion.of_capacity ? stage : 0;
        case Block::k:
          return stages.motion.of_k || !traits.has_linear_equation ? stage : first_with_rate[stage];
        case Block::w:
          return stages.motion.of_w || !traits.is_linear_quadratic ? stage : 0;
        default:
          return control.slot_of(stage);
      }
  }

  template <typename Value, typename Make>
  const Value &MarchingJacobian::look_up(std::map<unsigned int, Value> &known,
                                         const unsigned int key,
                                         const Make &make)
  {
    if (const auto entry = known.find(key); entry != known.end())
      return entry->second;
    if (!space)
      known.clear();
    return known.emplace(key, make()).first->second;
  }

  Iterate MarchingJacobian::argument(const unsigned int stage) const
  {
    return control.dictate(*decision, *point, stage);
  }

  const Matrix &MarchingJacobian::block(const Block which, const unsigned int stage)
  {
    return *look_up(blocks[which], first_alike(which, stage), [&] {
      const bool is_held = which == Block::capacity || which == Block::k || which == Block::w;
      return (is_held ? stages.at(stage) : control.system(stage))
        .block(which, is_held ? stages.slice(center ? *center : *point, stage) : Iterate(),
               argument(stage), law, space.get());
    });
  }

  const StageSystem::Inverse &MarchingJacobian::inverse(const unsigned int stage)
  {
    return look_up(inverses, first_alike(Block::k, stage), [&] {
      return stages.at(stage).factorize(grid.stage((center ? *center : *point).state, stage),
                                        argument(stage), law, *space);
    });
  }

  const StageSystem::ControlLoads &MarchingJacobian::control_loads(const unsigned int stage)
  {
    const unsigned int key = control.control.is_pointwise() ? control.slot_of(stage) :
                             stages.motion.of_control_loads || control.control.knows_state ? stage :
                                                                                             0;
    return look_up(loads, key, [&] {
      return control.system(stage).control_loads(argument(stage), law, space.get());
    });
  }

  bool MarchingJacobian::linearize(const Iterate &x)
  {
    const Control &kind = control.control;
    const Problem::Traits &traits = stages.run.problem.traits;
    if (!center && !traits.has_linear_equation)
      {
        inverses.clear();
        blocks.erase(Block::k);
      }
    if (!center && !traits.is_linear_quadratic)
      blocks.erase(Block::w);
    for (const Block which : blocks_of_reply)
      blocks.erase(which);
    if (kind.is_pointwise() || kind.knows_state)
      loads.clear();

    point = space ? &x : &(kept_point = x);
    decision = control.decide(x, law);
    const bool has_budget =
      kind.is_pointwise() && kind.budget && kind.budget->binds_at(decision->law.shift);
    double slope = 0;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        if (has_budget && s < control.n_slots())
          slope += control.weight(s) * control_loads(s).slope;
        if (!space)
          continue;
        if (!inverse(s))
          return false;
        for (const Block which : blocks_of_reply)
          block(which, s);
        for (const Block which : {Block::capacity, Block::w})
          block(which, s);
        if (!kind.is_pointwise())
          control_loads(s);
      }

    // The shift takes back the mean of what the free control would change by.
    low_rank = kind.is_pointwise() ? std::nullopt : std::optional(decision->amplitudes);
    if (const unsigned int n = control.n_slots(); slope > 0)
      {
        low_rank = {Vector(n), Vector(n), Vector(n, 1 / std::sqrt(slope))};
        for (unsigned int slot = 0; slot < n; ++slot)
          low_rank->weights.push_back(control.weight(slot));
      }
    return true;
  }

  Vector MarchingJacobian::times(const Block which,
                                 const unsigned int stage,
                                 const Vector &function,
                                 const Orientation orientation)
  {
    Vector load(size);
    const Matrix &matrix = block(which, stage);
    orientation == Orientation::plain ? matrix.vmult(load, function) :
                                        matrix.transposed_vmult(load, function);
    return load;
  }

  Vector MarchingJacobian::moments(const Iterate &q)
  {
    Vector all;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      if (control.share(s) != 0)
        {
          const StageSystem::ControlLoads &at = control_loads(s);
          Vector own = at.b.moments(grid.stage(q.adjoint, s));
          if (at.d.moments)
            add(own, 1., at.d.moments(grid.stage(q.state, s)));
          all.resize(control.n_slots() * own.size());
          for (std::size_t k = 0; k < own.size(); ++k)
            all[control.slot_of(s) * own.size() + k] += control.share(s) * own[k];
        }
    return all;
  }

  Iterate MarchingJacobian::spread(const Vector &amplitudes)
  {
    Iterate sum{Vector(size * grid.n_stages()), Vector(size * grid.n_stages())};
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      if (control.share(s) != 0)
        {
          const StageSystem::ControlLoads &at = control_loads(s);
          const Vector own = control.of_slot(amplitudes, control.slot_of(s));
          grid.add_to_stage(sum.state, s, control.factor(s), at.b.load(own));
          if (at.d.load)
            grid.add_to_stage(sum.adjoint, s, control.factor(s), at.d.load(own));
        }
    return sum;
  }

  Iterate MarchingJacobian::reply(const Iterate &q)
  {
    const Control &kind = control.control;
    Iterate sum = low_rank ? spread(low_rank->times_s(moments(q))) :
                             Iterate{Vector(q.state.size()), Vector(q.state.size())};
    if (!kind.is_pointwise())
      return sum;
    const Vector of_constant =
      kind.is_constant ?
        times(Block::c, 0, grid.combination(q.adjoint, shares_in_argument(kind, grid))) :
        Vector();
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        const Vector adjoint = kind.is_constant ? Vector() : grid.stage(q.adjoint, s);
        grid.add_to_stage(sum.state, s, control.factor(s),
                          kind.is_constant ? of_constant : times(Block::c, s, adjoint));
        if (!kind.knows_state)
          continue;
        const Vector state = grid.stage(q.state, s);
        grid.add_to_stage(sum.state, s, 1., times(Block::e, s, state));
        grid.add_to_stage(sum.adjoint, s, 1., times(Block::e, s, adjoint, Orientation::transposed));
        grid.add_to_stage(sum.adjoint, s, -1., times(Block::g, s, state));
      }
    return sum;
  }

  std::optional<Vector> MarchingJacobian::solve_stage(const unsigned int stage,
                                                      Vector load,
                                                      const Orientation orientation)
  {
    if (space)
      return inverse(stage)(std::move(load), orientation);
    equations.report(orientation == Orientation::plain ? "forwards" : "backwards",
                     orientation == Orientation::plain ? stage : grid.n_stages() - 1 - stage);
    return equations.solve(stage, grid.stage((center ? *center : *point).state, stage),
                           control.control.knows_state ? argument(stage) : Iterate(),
                           std::move(load), orientation);
  }

  std::optional<Vector> MarchingJacobian::solve(const Vector &load, const Orientation orientation)
  {
    const bool goes_forwards = orientation == Orientation::plain;
    Vector solution(load.size());
    Future future(grid, size);
    for (unsigned int i = 0; i < grid.n_stages(); ++i)
      {
        const unsigned int s = goes_forwards ? i : grid.n_stages() - 1 - i;
        Vector own =
          goes_forwards ? stages.past(solution, s, block(Block::capacity, s)) : future.load(s);
        grid.add_stage(own, 1., load, s);
        const std::optional<Vector> found = solve_stage(s, std::move(own), orientation);
        if (!found)
          return std::nullopt;
        grid.set_stage(solution, s, *found);
        if (!goes_forwards)
          future.record(s, block(Block::capacity, s), *found);
      }
    return solution;
  }

  Vector MarchingJacobian::bend(const Vector &states)
  {
    Vector all;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        Vector load = times(Block::w, s, grid.stage(states, s));
        costs.add_bend(load, s, states);
        grid.set_stage(all, s, load);
      }
    return all;
  }

  Vector MarchingJacobian::times_k(const Vector &states)
  {
    Vector all;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      grid.set_stage(all, s,
                     difference(times(Block::k, s, grid.stage(states, s)),
                                stages.past(states, s, block(Block::capacity, s))));
    return all;
  }

  double MarchingJacobian::dot(const Vector &function, const Vector &load) const
  {
    const std::size_t n_owned = space ? size : equations.space.layout().n_owned;
    double sum = 0;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      sum += grid.weight(s) *
             mlcontrol::dot(function.data() + s * size, load.data() + s * size, n_owned);
    return space ? equations.space.ranks.of_root(sum) : equations.space.ranks.sum(sum);
  }

  Vector MarchingJacobian::collect(const Vector &all) const
  {
    Vector result;
    for (unsigned int s = 0; space && s < grid.n_stages(); ++s)
      grid.set_stage(result, s, space->collect(grid.stage(all, s)));
    return space ? result : all;
  }

  Vector MarchingJacobian::expand(const Vector &functions) const
  {
    Vector result;
    for (unsigned int s = 0; space && s < grid.n_stages(); ++s)
      grid.set_stage(result, s, space->expand(grid.stage(functions, s)));
    return space ? result : functions;
  }
} // namespace mlcontrol
