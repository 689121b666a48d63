// The members of TimeLevel that solve. Those that judge a result are in checks_in_time.cc.

#include "optimize/time/time_level.h"

#include "optimize/time/sizes.h"
#include "optimize/time/systems_in_time.h"
#include "optimize/time/tally.h"

#include <utility>

namespace mlcontrol
{
  TimeLevel::TimeLevel(const Run &run,
                       const Inheritance &inheritance,
                       const Approximation &approximation)
    : TimeLevel(
        std::make_unique<Stages>(run, approximation), inheritance, approximation.budget_multiplier)
  {
  }

  TimeLevel::TimeLevel(std::unique_ptr<const Stages> given,
                       const Inheritance &inheritance,
                       const double expected_multiplier)
    : DiscreteLevel(given->run,
                    inheritance,
                    given->system,
                    given->system->space.n_nodes() * given->grid.n_stages() > 50000)
    , stages(std::move(given))
    , grid(stages->grid)
    , equations(*stages, solver, reduced, expected_multiplier)
  {
    volume *= problem.time->end;
    control_volume = equations.control.volume;
  }

  void TimeLevel::for_each_stage(const Vector &function, const StageVisitor &visit) const
  {
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        stages->at(s);
        visit(grid.stage(function, s), grid.weight(s));
      }
  }

  std::optional<Iterate> TimeLevel::start(const Start which)
  {
    if (which == Start::level_before && (own_start || !inheritance.is_usable))
      return own_start;

    Iterate x;
    std::optional<EarlierSolution> earlier;
    Iterate at_rest;
    if (which == Start::level_before)
      x.moments = earlier.emplace(*stages, inheritance).in_slots(inheritance.solution.moments);
    else
      {
        at_rest = {mean_state(run, {}), space.zero_vector()};
        x.moments.resize(problem.control.has_free_moments() ? amplitude_law().entries.size() : 0);
      }
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        Iterate here = earlier ? Iterate(earlier->at(s)) : at_rest;
        *problem.time->clock = grid.clock(s);
        system.impose_dirichlet_values(here.state);
        grid.set_stage(x.state, s, here.state);
        grid.set_stage(x.adjoint, s, here.adjoint);
      }
    if (earlier)
      return x;

    const bool is_rough = problem.traits.has_linear_equation && ladder.has_large_mesh;
    if (which == Start::no_control && !respond(x, x, is_rough ? 1e-3 : 1e-6, Reaction::linearized))
      return std::nullopt;
    measure_scales(x);
    return x;
  }

  bool TimeLevel::respond(const Iterate &argument,
                          Iterate &guess,
                          const double accuracy,
                          const Reaction reaction)
  {
    if (&argument == &guess && control_needs_state())
      return respond(Iterate(argument), guess, accuracy, reaction);
    const PhaseTimer::Scope scope(run.timer, Phase::elliptic_solves);
    const Decision decision = equations.control.decide(argument, problem.control.law());
    guess.moments = argument.moments;
    const auto keep = [&](const unsigned int stage, const Vector &adjoint,
                          const Vector & /*change*/) {
      grid.set_stage(guess.adjoint, stage, adjoint);
    };
    reached = equations.sweep_forwards(decision, argument, guess.state, accuracy,
                                       known_scales.state, nullptr);
    if (!reached)
      reached =
        equations.sweep_backwards(decision, argument, guess.state, guess.adjoint, accuracy, keep);
    return !reached;
  }

  Assessment TimeLevel::assess(Iterate x, const bool tries_roughly)
  {
    Assessment result;
    result.is_brief = true;
    result.response = Iterate{control_needs_state() ? x.state : Vector(), {}};
    Vector &states = control_needs_state() ? result.response->state : x.state;
    const double accuracy = tries_roughly ? rough_bound_accuracy : bound_accuracy;
    {
      const PhaseTimer::Scope scope(run.timer, Phase::elliptic_solves);
      Tally tally(equations, inheritance, x);
      double moved = 0;
      reached = equations.sweep_forwards(
        tally.decision, x, states, accuracy, known_scales.state,
        [&](const unsigned int stage, const Vector & /*state*/, const Vector &change) {
          moved += grid.weight(stage) * squared_norm(change);
        });
      if (!reached)
        reached = equations.sweep_backwards(
          tally.decision, x, states, x.adjoint, accuracy,
          [&](const unsigned int stage, const Vector &adjoint, const Vector & /*change*/) {
            tally.add(stage, {grid.stage(states, stage), adjoint});
          });
      if (reached)
        return bound(std::move(x), std::nullopt, bound_margin);
      result.values = tally.finish(states);
      result.values.defect.state = std::sqrt(moved);
    }
    result.iterate = std::move(x);
    conclude(result, tries_roughly ? rough_bound_margin : bound_margin);
    if (!tries_roughly || result.verdict.holds())
      return result;
    return assess(std::exchange(result, {}).iterate, false);
  }

  Functionals TimeLevel::functionals(const Iterate &x, const Iterate &response) const
  {
    Tally tally(equations, inheritance, x);
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      tally.add(s, stages->slice(response, s));
    return tally.finish(response.state);
  }

  double TimeLevel::squared_norm(const Vector &function) const
  {
    if (!mass)
      mass =
        stages->system->block(StageSystem::Block::mass, {}, {}, problem.control.law(), nullptr);
    Vector load(function.size());
    mass->vmult(load, function);
    return std::abs(space.dot(function, load));
  }

  double TimeLevel::most_kept() const
  {
    return run.settings.spare_bytes / grid.n_stages() /
           bytes_in_time::in_subspace(problem, run.settings.discretization.degree,
                                      stages->motion.of_k);
  }

  bool TimeLevel::is_factorized() const
  {
    return ladder.sizes.back() <= std::min(DiscreteLevel::costs().coarse_mesh(), most_kept());
  }

  CostModel TimeLevel::costs() const
  {
    // Sweeps in V_H cost about as much as the level's own, once it has a tenth of its size. But the
    // only other remedy is to take all of them on the level.
    CostModel model = DiscreteLevel::costs();
    const double size = ladder.sizes.back();
    model.passes = {std::min(std::max(model.correction_space(size), size / 12), most_kept()), 0};
    return model;
  }

  std::unique_ptr<OptimalitySystem> TimeLevel::whole_problem(const double cost,
                                                             const Iterate *center)
  {
    const double size = ladder.sizes.back();
    const unsigned int index =
      is_factorized() ? ladder.finest() : ladder.last_within(std::min(size / 12, most_kept()));
    const bool has_space =
      is_factorized() || (index < ladder.finest() && index >= ladder.n_aggregates &&
                          ladder.sizes[index] <= most_kept());
    return std::make_unique<WholeSystemInTime>(
      equations, has_space ? run.levels.subspace(index, {}) : nullptr, is_factorized(),
      problem.control.law(cost), center, coupled_work);
  }

  Iterate TimeLevel::outline(const unsigned int coarse, const Iterate &x) const
  {
    const PhaseTimer::Scope scope(run.timer, Phase::small_problem);
    const std::unique_ptr<const Subspace> basis = run.levels.subspace(coarse, {});
    Iterate coefficients;
    for (Vector Iterate::*field : {&Iterate::state, &Iterate::adjoint})
      for (unsigned int s = 0; s < grid.n_stages(); ++s)
        grid.set_stage(coefficients.*field, s, basis->outline(grid.stage(x.*field, s)));
    return coefficients;
  }

  std::unique_ptr<SmallProblem>
  TimeLevel::small_problem(const unsigned int coarse,
                           const std::vector<const Vector *> & /*functions*/)
  {
    return std::make_unique<SmallSystemInTime>(equations, run.levels.subspace(coarse, {}));
  }

  std::unique_ptr<MarchingJacobian> TimeLevel::jacobian_at(const Iterate &x) const
  {
    auto jacobian = std::make_unique<MarchingJacobian>(
      equations, is_factorized() ? run.levels.subspace(ladder.finest(), {}) : nullptr,
      problem.control.law());
    return jacobian->linearize(x) ? std::move(jacobian) : nullptr;
  }
} // namespace mlcontrol
