#include "optimize/diagnosis.h"

#include "base/text.h"
#include "optimize/conditioning.h"

namespace mlcontrol
{
  namespace
  {
    /// See Conditioning. Infinite if K is singular.
    double excess_condition(LevelProblem &level, const Vector &state)
    {
      const std::unique_ptr<Matrix> k = level.system.state_operator(state);
      k->store();
      const Conditioning conditioning(*k, level.space);
      if (level.solver.work().n_stalls > 0)
        return conditioning.of_constants();
      EllipticSolver solver(level.problem, level.levels, level.settings.linear_solver,
                            level.solver.experience());
      if (!solver.set_operator(*k))
        return std::numeric_limits<double>::infinity();
      const std::optional<Vector> solution = solver.solve(conditioning.load(), 0.1);
      return std::max(conditioning.of_constants(),
                      solution ? conditioning.of_solution(*solution) : 0);
    }

    /// Also for states far beyond this one, on its side of zero.
    bool is_monotone(const LevelProblem &level, const Vector &state)
    {
      const double typical = level.system.typical_desired_state();
      return level.problem.slots.n_components == 1 && level.system.is_monotone_at(state) &&
             level.system.is_monotone_at(level.constant_guess(typical).state) &&
             level.system.is_monotone_at(level.constant_guess(100 * typical).state);
    }

    std::string find_cause(LevelProblem &level, const LevelOutcome &outcome)
    {
      constexpr double nearly_singular = 1e7;
      const Vector &state = outcome.result.iterate.state;
      const bool has_stalled = level.solver.work().n_stalls + outcome.coupled_work.n_stalls > 0;
      const bool is_regular_kind = is_monotone(level, state);
      const double condition = excess_condition(level, state);

      if (condition > nearly_singular && (std::isfinite(condition) || is_regular_kind))
        return "The state equation is singular or nearly so, since too little holds the state: "
               "give it a Dirichlet part, or a stronger Reaction or Flux. If those vanish only for "
               "some states, give a Solver/Initial state away from them.";
      if (has_stalled && !is_regular_kind && level.problem.traits.has_linear_equation &&
          level.problem.slots.n_components == 1)
        return "The linear solver stalled, since the equation is indefinite: check the signs of "
               "Reaction and Flux.";
      if (has_stalled && (is_regular_kind || level.problem.traits.has_linear_equation))
        return level.solver.work().n_stalls > 0 || condition > 100 ?
                 "The linear solver stalled, as it does on stretched cells and at a high contrast: "
                 "make the cells more even, or choose another Solver/Linear solver." :
                 "The linear solver stalled on Newton's systems: raise Objective/Control cost, or "
                 "make the cells more even.";
      if (const std::optional<std::string> law = find_kinked_law(level.problem))
        return "The optimal state seems to rest on a kink of a law, where J has no derivative (" +
               *law +
               "): round the kink in the formula, as sqrt(state^2 + 1e-4) rounds abs(state).";
      if (!outcome.diverged && outcome.result.response)
        return "Rounding errors limit the accuracy: raise Solver/Tolerance or Objective/Control "
               "cost.";
      if (is_regular_kind || level.problem.traits.has_linear_equation)
        return "Newton's method did not converge: raise Objective/Control cost, or for a nonlinear "
               "problem give a Solver/Initial state near the solution.";
      return "Newton's method did not converge. The state equation may have no solution for the "
             "controls allowed: check the signs of Diffusion, Reaction and Flux, tighten the "
             "bounds, or raise Objective/Control cost." +
             std::string(level.problem.initial_state.empty() ?
                           "" :
                           " Or the Solver/Initial state leads nowhere: try without it.");
    }
  } // namespace

  std::string explain_failure(LevelProblem &level, const LevelOutcome &outcome)
  {
    const Assessment &result = outcome.result;
    const std::string start =
      "On the level with " + std::to_string(level.space.n_nodes()) + " nodes, ";
    if (outcome.is_infeasible)
      return start + outcome.advice;
    return start +
           (result.algebraic_error ?
              "the algebraic error of the " + std::string(result.worst_field) +
                " may be as large as " + format_number(result.worst_error, 2) +
                ", which is more than Solver/Tolerance allows. " :
              "the state equation could not be solved for the last control. ") +
           (outcome.advice.empty() ? find_cause(level, outcome) : outcome.advice);
  }
} // namespace mlcontrol
