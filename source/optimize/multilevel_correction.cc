#include "optimize/multilevel_correction.h"

#include "optimize/direct_method.h"
#include "optimize/refinement.h"
#include "optimize/small_system.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    constexpr double newton_reduction = 1e-4;
    constexpr unsigned int most_newton_steps = 20;

    /// V_H is too coarse if a correction leaves more of the error than this, or after so many.
    constexpr double slow_contraction = 0.3;
    constexpr unsigned int most_corrections_in_a_space = 8;

    /// A level that needed so many in its last V_H would have been faster by a direct solve.
    constexpr unsigned int many_corrections = 3;

    /// The largest V_H whose factorisation costs no more than a few passes over the level.
    double affordable_nodes(const LevelProblem &level)
    {
      const auto n = static_cast<double>(level.space.n_dofs());
      if (level.settings.discretization.engine == EngineName::patches)
        return level.space.dim() == 2 ? std::max(1200., 0.45 * std::pow(n, 2. / 3)) :
                                        std::max(800., 1.5 * std::sqrt(n));
      return level.space.dim() == 2 ? std::max(10000., std::pow(n, 2. / 3)) :
                                      std::max(1500., 5 * std::sqrt(n));
    }

    /// A V_H that resolves the layers of the control, or a little more. Their width is a root of α.
    double resolving_nodes(const LevelProblem &level)
    {
      const Problem &problem = level.problem;
      const double root = problem.cells.has_control() || !problem.actuators.empty() ? 4 :
                          problem.has_dirichlet_control                             ? 1 :
                                                                                      3;
      return std::pow(3.5 * std::pow(level.reduced.scales.cost / problem.control_cost, 1 / root),
                      level.space.dim());
    }

    bool fits_directly(const LevelProblem &level)
    {
      return static_cast<double>(level.space.n_nodes()) <= level.settings.most_direct_nodes;
    }

    /// The published algorithm lags it, which takes a linear diffusion and a Dirichlet part.
    ReducedProblem::Reaction treatment_of_reaction(const LevelProblem &level)
    {
      const std::vector<BoundaryPart> &parts = level.problem.boundary;
      const bool has_dirichlet_part =
        std::any_of(parts.begin(), parts.end(),
                    [](const BoundaryPart &part) { return part.n_dirichlet_components() > 0; });
      return level.settings.corrections == 1U && has_dirichlet_part &&
                 !level.problem.diffusion.empty() &&
                 !level.problem.traits.has_nonlinear_diffusion &&
                 !level.problem.has_dirichlet_control ?
               ReducedProblem::Reaction::lagged :
               ReducedProblem::Reaction::linearized;
    }
  } // namespace

  LevelOutcome MultilevelCorrection::solve(LevelProblem &level, const bool is_first)
  {
    if (is_first)
      choose_coarse_space(level);
    std::optional<Iterate> start = level.warm_start();
    const bool has_aggregates = coarse_index < 0;
    if (has_aggregates && !start)
      return solve_large_mesh(level);
    const bool has_no_small_space =
      coarse_halvings == 0 && level.levels.has_large_mesh() && level.levels.first_subspace() == 0;
    if ((is_first && !has_aggregates) || !start || has_no_small_space)
      return DirectMethod(DirectMethod::semismooth_newton).solve(level, is_first);

    // Where the state touches a bound, the penalty makes a layer that V_H never resolves.
    LevelOutcome outcome;
    if (level.touches_state_bounds && fits_directly(level) && !level.settings.corrections)
      {
        solve_directly(level, std::move(start), outcome);
        return outcome;
      }

    if (last_level_took == Effort::repeats)
      enlarge_coarse_space(level.levels, affordable_nodes(level), outcome);
    else if (last_level_took == Effort::direct_solve && !resolve_layers(level, outcome) &&
             fits_directly(level))
      {
        solve_directly(level, std::move(start), outcome);
        return outcome;
      }

    *start = correct_once(level, *start, outcome);
    outcome.result = level.assess(std::move(*start));
    if (level.settings.corrections && !is_first)
      correct_fixed_number(level, outcome);
    else
      correct_until_converged(level, outcome);

    // What the small problem mends with room to spare need not be solved so well.
    const bool has_room =
      !level.settings.corrections && outcome.n_corrections == 1 && outcome.result.excess < 0.02;
    solve_share = outcome.n_corrections > 1 ? least_solve_share :
                  has_room                  ? std::min(3 * solve_share, 0.4) :
                                              solve_share;
    if (!level.settings.corrections && last_level_took == Effort::one_correction &&
        outcome.n_newton_steps == 1 && outcome.result.excess < 0.5)
      last_level_took = Effort::one_newton_step;
    return outcome;
  }

  void MultilevelCorrection::choose_coarse_space(const LevelProblem &level)
  {
    // On the coarse mesh, V_H may be of a lower degree if the full one would be too large.
    const Discretization &levels = level.levels;
    coarse_index =
      static_cast<int>(coarse_halvings > 0 ? levels.coarse_mesh_index() + coarse_halvings :
                                             std::min(levels.coarse_mesh_index(),
                                                      levels.last_within(affordable_nodes(level))));
    if (coarse_halvings > 0 || !levels.has_large_mesh())
      return;
    coarse_index = levels.last_subspace_within(most_factorized_dofs(level.space.dim()) / 3);
  }

  LevelOutcome MultilevelCorrection::solve_large_mesh(LevelProblem &level)
  {
    LevelOutcome outcome;
    std::optional<Iterate> start = level.cold_start(0);
    if (start)
      {
        const PhaseTimer::Scope scope(level.timer, Phase::small_problem);
        const CorrectionSpace space(level.levels, coarse_index, {&start->state, &start->adjoint});
        *start = solve_small_problem(level, space, std::move(*start), outcome);
      }

    // From so far off, corrections beat Newton's method only if each gains two digits.
    if (level.problem.control_cost < level.reduced.scales.cost && fits_directly(level))
      {
        solve_directly(level, std::move(start), outcome);
        last_level_took = Effort::one_correction;
        return outcome;
      }
    if (start)
      outcome.result = level.assess(std::move(*start));
    correct_until_converged(level, outcome);
    last_level_took = Effort::one_correction;
    return outcome;
  }

  Iterate MultilevelCorrection::correct_once(LevelProblem &level,
                                             const Iterate &start,
                                             LevelOutcome &outcome) const
  {
    // Steps 1 and 2: the state ŷ and the adjoint p̂ of the current control, by multigrid.
    level.progress("state and adjoint");
    std::optional<Iterate> hat =
      level.reduced.respond(start.adjoint, level.problem.control_law(), start,
                            solve_share / std::exp2(expected_order(level.problem, level.settings) *
                                                    level.settings.refinement.halvings_per_step),
                            treatment_of_reaction(level));
    if (!hat)
      return start;

    // Step 3: the control problem in V_H + span{ŷ, p̂}. Unless it is easy, Newton starts from the
    // functions in that space that agree with the last iterate at the nodes of V_H.
    const PhaseTimer::Scope scope(level.timer, Phase::small_problem);
    const CorrectionSpace space(level.levels, coarse_index, {&hat->state, &hat->adjoint});
    if (last_level_took != Effort::one_newton_step)
      {
        add(hat->state, 1., space.coarse_part(difference(start.state, hat->state)));
        add(hat->adjoint, 1., space.coarse_part(difference(start.adjoint, hat->adjoint)));
      }
    return solve_small_problem(level, space, std::move(*hat), outcome);
  }

  Iterate MultilevelCorrection::correct_again(LevelProblem &level,
                                              const Assessment &last,
                                              LevelOutcome &outcome) const
  {
    // With the iterate, the differences span the same space as ŷ and p̂, and nothing cancels.
    const PhaseTimer::Scope scope(level.timer, Phase::small_problem);
    const Iterate &x = last.iterate;
    const Vector state_step = difference(last.response->state, x.state);
    const Vector adjoint_step = difference(last.response->adjoint, x.adjoint);
    const CorrectionSpace space(level.levels, coarse_index,
                                {&state_step, &adjoint_step, &x.state, &x.adjoint});
    return solve_small_problem(level, space, x, outcome);
  }

  Iterate MultilevelCorrection::solve_small_problem(LevelProblem &level,
                                                    const CorrectionSpace &space,
                                                    Iterate origin,
                                                    LevelOutcome &outcome) const
  {
    level.progress("correction " + std::to_string(++outcome.n_corrections) +
                   " in a space of dimension " + std::to_string(space.dimension()));
    outcome.space_dimension = space.dimension();
    SmallSystem system(level.system, space, std::move(origin));
    // What one step did on the level before it will do here, or the bound will tell.
    if (last_level_took == Effort::one_newton_step)
      {
        ++outcome.n_newton_steps;
        return std::move(system).after_one_step();
      }

    Iterate x = system.zero();
    const NewtonResult newton =
      SemismoothNewton(level.reduced.scales, newton_reduction, most_newton_steps).solve(system, x);
    outcome.n_newton_steps += newton.n_steps;
    outcome.diverged = !newton.converged;
    return system.expand(x);
  }

  void MultilevelCorrection::correct_fixed_number(LevelProblem &level, LevelOutcome &outcome) const
  {
    while (outcome.n_corrections < *level.settings.corrections && outcome.result.response)
      outcome.result = level.assess(correct_again(level, outcome.result, outcome));
    outcome.advice = "V_H is too coarse for so few corrections: set Solver/Corrections per level = "
                     "automatic, or raise Mesh/Coarse refinements.";
  }

  void MultilevelCorrection::correct_until_converged(LevelProblem &level, LevelOutcome &outcome)
  {
    Assessment &best = outcome.result;
    last_level_took = best.converged() ? Effort::one_correction : Effort::repeats;
    bool is_slow = outcome.diverged;
    unsigned int n_in_space = 1;
    for (; !best.converged() && best.response; ++n_in_space)
      {
        if (is_slow || n_in_space == most_corrections_in_a_space)
          {
            if (!enlarge_coarse_space(level.levels, affordable_nodes(level), outcome))
              break;
            n_in_space = 0;
          }
        Assessment next = level.assess(correct_again(level, best, outcome));
        is_slow = outcome.diverged || !(next.excess < slow_contraction * best.excess);
        if (next.excess < best.excess)
          best = std::move(next);
      }
    if (best.converged() && n_in_space >= many_corrections)
      last_level_took = Effort::direct_solve;
    if (best.converged())
      return;

    // An iterate that is far off is a worse start than the level before.
    if (fits_directly(level))
      solve_directly(level, best.excess < 1e3 ? best.iterate : level.warm_start(), outcome);
    else
      outcome.advice = "The corrections stalled, and there is no memory to solve the level "
                       "directly: raise Solver/Tolerance, or lower Mesh/Refinement steps.";
  }

  void MultilevelCorrection::solve_directly(LevelProblem &level,
                                            std::optional<Iterate> start,
                                            LevelOutcome &outcome)
  {
    outcome.remedies.emplace_back("solved directly");
    DirectMethod(DirectMethod::semismooth_newton).improve(level, std::move(start), outcome);
    if (outcome.result.converged() || !level.has_fallback)
      last_level_took = Effort::direct_solve;
  }

  bool MultilevelCorrection::resolve_layers(const LevelProblem &level, LevelOutcome &outcome)
  {
    const double least_nodes = resolving_nodes(level);
    const int before = coarse_index;
    LevelOutcome trial;
    while (enlarge_coarse_space(level.levels, affordable_nodes(level), trial))
      if (level.levels.subspace_size(coarse_index) >= least_nodes)
        {
          outcome.remedies = trial.remedies;
          return true;
        }
    coarse_index = before;
    return false;
  }

  bool MultilevelCorrection::enlarge_coarse_space(const Discretization &levels,
                                                  const double most_nodes,
                                                  LevelOutcome &outcome)
  {
    // Adaptive levels grow slowly, and several of them make one step.
    const auto top = static_cast<int>(levels.top());
    int finer = coarse_index + 1;
    while (finer < top && levels.subspace_size(finer) <= 2 * levels.subspace_size(coarse_index))
      ++finer;
    if (finer >= top || levels.subspace_size(finer) > most_nodes)
      return false;
    coarse_index = finer;
    outcome.remedies = {"V_H enlarged"};
    return true;
  }
} // namespace mlcontrol
