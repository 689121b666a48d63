// The members of StationaryLevel that solve. Those that judge a result are in checks.cc.

#include "optimize/stationary/stationary_level.h"

#include "optimize/methods/projected_gradient.h"
#include "optimize/policy/continuation.h"
#include "optimize/stationary/guesses.h"
#include "optimize/stationary/small_system.h"
#include "optimize/stationary/whole_system.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  Vector initial_state(const Problem &problem, const Discretization &levels)
  {
    NodalValues state = levels.nodal_values(problem.initial_state, Discretization::Purpose::guess);
    if (!state.complaint.empty())
      throw InputError(state.complaint);
    return std::move(state.values);
  }

  StationaryLevel::StationaryLevel(const Run &run,
                                   const Inheritance &inheritance,
                                   const Approximation &approximation)
    : DiscreteLevel(run,
                    inheritance,
                    std::make_shared<DiscreteSystem>(run.levels.system(approximation)),
                    run.levels.finest().n_nodes() > 5000)
    , approximation(approximation)
  {
    // Newton's systems for one component are slow only far from the solution, where a continuation
    // helps more.
    for (const LinearSolver kind : {LinearSolver::direct, LinearSolver::robust_multigrid})
      if (problem.slots.n_components > 1 && may_be_replaced(run.settings.linear_solver) &&
          run.settings.coupled_room.fits(kind, static_cast<double>(space.n_nodes())))
        coupled_work.untried.push_back(kind);
  }

  std::optional<Iterate> StationaryLevel::start(const Start which)
  {
    if (which == Start::level_before)
      {
        if (own_start || !inheritance.is_usable)
          return own_start;
        Iterate x = inheritance.solution;
        system.impose_dirichlet_values(x.state);
        return x;
      }

    // A law may be undefined at a guess, or leave the equation singular there.
    const bool settles = which == Start::no_control;
    const bool from_zero = settles && problem.initial_state.empty();
    const bool by_stages = from_zero && !problem.inertia.empty();
    std::optional<Iterate> x = by_stages ? settle_flow() :
                               from_zero ? settle(constant_guess(0)) :
                                           std::nullopt;
    for (unsigned int number = 0; !x && !by_stages && number < n_natural_guesses; ++number)
      if (std::optional<Iterate> next = natural_guess(*this, number);
          next && (settles || linearize(*next)))
        x = settles ? settle(std::move(*next)) : std::move(next);
    if (!x && !settles)
      x = natural_guess(*this, 0);
    if (x)
      measure_scales(*x);
    return x;
  }

  Iterate StationaryLevel::guess(Vector state) const
  {
    system.impose_dirichlet_values(state);
    return {std::move(state), space.zero_vector(),
            Vector(problem.control.has_free_moments() ? problem.control.actuators.size() : 0)};
  }

  Iterate StationaryLevel::guess(const Terms &formulas) const
  {
    return guess(run.levels.nodal_values(formulas, Discretization::Purpose::guess).values);
  }

  std::optional<Iterate> StationaryLevel::settle(Iterate guess)
  {
    // Accuracy tells the branches of a nonlinear equation apart, and on a small mesh it is free.
    const bool is_rough = problem.traits.has_linear_equation && ladder.has_large_mesh;
    return respond(without_control(guess), guess, is_rough ? 1e-3 : 1e-8, Reaction::linearized) ?
             std::optional(std::move(guess)) :
             std::nullopt;
  }

  std::optional<Iterate> StationaryLevel::settle_flow()
  {
    Iterate last = constant_guess(0);
    for (std::optional stage = Stage{1}; stage && !reached;)
      {
        Approximation easier = approximation;
        easier.inertia = stage->difficulty;
        std::optional<Iterate> next =
          stage->is_last() ? settle(last) : StationaryLevel(run, inheritance, easier).settle(last);
        if (next && stage->is_last())
          return next;
        const double solved = stage->solved;
        if (stage = next_stage(*stage, next.has_value()); !stage)
          reached = solved;
        last = std::move(next).value_or(std::move(last));
      }
    return std::nullopt;
  }

  bool StationaryLevel::respond(const Iterate &argument,
                                Iterate &guess,
                                const double accuracy,
                                const Reaction reaction)
  {
    const PhaseTimer::Scope scope(run.timer, Phase::elliptic_solves);
    return reduced.respond(argument, guess, accuracy, reaction, known_scales.state);
  }

  std::unique_ptr<OptimalitySystem> StationaryLevel::whole_problem(const double cost,
                                                                   const Iterate *center)
  {
    const bool fits =
      run.settings.coupled_room.fits(solver.kind(), static_cast<double>(space.n_nodes()));
    coupled_work.kind = fits ? solver.kind() : run.settings.linear_solver;
    std::vector<LinearSolver> &untried = coupled_work.untried;
    untried.erase(std::find(untried.begin(), untried.end(), coupled_work.kind), untried.end());
    return std::make_unique<WholeSystem>(run.levels, system, problem.control.law(cost), center,
                                         run.settings.discretization.costs, coupled_work,
                                         run.timer);
  }

  std::unique_ptr<SmallProblem>
  StationaryLevel::small_problem(const unsigned int coarse,
                                 const std::vector<const Vector *> &functions)
  {
    return std::make_unique<SmallSystem>(run.levels, system, coarse, functions, run.timer);
  }

  Iterate StationaryLevel::outline(const unsigned int coarse, const Iterate &x) const
  {
    const PhaseTimer::Scope scope(run.timer, Phase::small_problem);
    const std::unique_ptr<const Subspace> basis = run.levels.subspace(coarse, {});
    return {basis->outline(x.state), basis->outline(x.adjoint)};
  }
} // namespace mlcontrol
