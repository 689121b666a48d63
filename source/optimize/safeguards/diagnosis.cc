#include "optimize/safeguards/diagnosis.h"

#include "base/text.h"
#include "optimize/discrete/conditioning.h"
#include "optimize/safeguards/branches.h"

namespace mlcontrol
{
  namespace
  {
    constexpr const char *after_stall =
      "The linear solver stalled, as it does on stretched cells and at a high contrast: make the "
      "cells more even, or set Solver/Linear solver = direct.";
    constexpr const char *after_rounding =
      "Rounding errors limit the accuracy: raise Solver/Tolerance or Objective/Control cost.";

    /// See Conditioning. Infinite if K is singular.
    double
    excess_condition(const DiscreteLevel &level, const Vector &state, const Iterate &argument)
    {
      const std::unique_ptr<Matrix> k = level.system.state_operator(state, argument);
      const Conditioning conditioning(*k, level.space);
      if (level.solver.work().n_stalls > 0)
        return conditioning.of_constants();
      EllipticSolver solver(level.problem, level.run.levels, level.run.settings,
                            level.solver.experience());
      if (!solver.set_operator(*k))
        return std::numeric_limits<double>::infinity();
      const std::optional<Vector> solution = solver.solve(conditioning.load(), 0.1);
      return std::max(conditioning.of_constants(),
                      solution ? conditioning.of_solution(*solution) : 0);
    }

    std::string find_cause(const StationaryLevel &level, const Outcome &outcome)
    {
      // Half of the digits are lost.
      constexpr double nearly_singular = 1e7;
      if (!level.problem.inertia.empty() && !is_usable(outcome.status))
        return (level.reached ?
                  "No steady flow was found: from rest, Newton's method got to " +
                    format_number(100 * *level.reached, 2) + "% of the Reynolds number." :
                  "No steady flow was found for the controls that Newton's method tried.") +
               std::string(" The flow may be unsteady, or the mesh too coarse for it: check State "
                           "equation/Viscosity and Density, give a finer mesh, or raise "
                           "Objective/Control cost.");

      const Vector &state = outcome.result.iterate.state;
      const bool has_stalled = level.solver.work().n_stalls + level.coupled_work.n_stalls > 0;
      const bool is_regular_kind = is_monotone(level, state);
      const double condition = excess_condition(level, state, outcome.result.iterate);

      if (condition > nearly_singular && (std::isfinite(condition) || is_regular_kind))
        return "The state equation is singular or nearly so, since too little holds the state: "
               "give it a Dirichlet part, or a stronger Reaction or Flux. If those vanish only for "
               "some states, give a Solver/Initial state away from them.";
      if (has_stalled && !is_regular_kind && level.problem.traits.has_linear_equation &&
          level.problem.slots.n_components == 1)
        return "The linear solver stalled, since the equation is indefinite: check the signs of "
               "Reaction and Flux. If they are meant, set Solver/Linear solver = direct.";
      if (has_stalled && (is_regular_kind || level.problem.traits.has_linear_equation))
        return level.solver.work().n_stalls > 0 || condition > 100 ?
                 after_stall :
                 "The linear solver stalled on Newton's systems: raise Objective/Control cost, or "
                 "set Solver/Linear solver = direct.";
      if (const std::optional<std::string> law = find_kinked_law(level.problem))
        return "The optimal state seems to rest on a kink of a law, where J has no derivative (" +
               *law +
               "): round the kink in the formula, as sqrt(state^2 + 1e-4) rounds abs(state).";
      if (outcome.status == Status::limited_by_rounding)
        return after_rounding;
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

    std::string find_cause_in_time(const DiscreteLevel &level, const Outcome &outcome)
    {
      if (level.solver.work().n_stalls > 0)
        return after_stall;
      if (level.reached && !outcome.result.algebraic_error)
        return "No state was found beyond the time " + format_number(*level.reached, 3) +
               ". It may blow up there, or change too fast for the steps: check the signs of "
               "Reaction and Flux, bound the control, or raise Time/Steps.";
      if (outcome.status == Status::limited_by_rounding && !find_kinked_law(level.problem))
        return after_rounding;
      return "Newton's method did not converge: raise Objective/Control cost or Time/Steps, "
             "tighten the bounds" +
             std::string(find_kinked_law(level.problem) ?
                           ", or round the kink in " + *find_kinked_law(level.problem) + "." :
                           ", or give a Control/Nominal value near the solution.");
    }

    std::string advice_for(const SolvedLevel &solved)
    {
      switch (solved.outcome.status)
        {
          case Status::too_few_corrections:
          case Status::corrections_diverged:
            return "V_H is too coarse for so few corrections: set Solver/Corrections per level = "
                   "automatic, or raise Mesh/Coarse refinements.";
          case Status::too_few_gradient_steps:
            return "The projected gradient method needs too many steps for a small control cost: "
                   "choose another Solver/Method.";
          case Status::no_first_state:
            return "The state equation could not be solved for the first control: check "
                   "Reaction and Flux, or choose another Solver/Method.";
          case Status::no_memory:
            return "The corrections stalled, and there is no memory to solve the level "
                   "directly: raise Solver/Tolerance, or lower Mesh/Refinement steps.";
          default:
            return solved.level->problem.time ?
                     find_cause_in_time(*solved.level, solved.outcome) :
                     find_cause(dynamic_cast<const StationaryLevel &>(*solved.level),
                                solved.outcome);
        }
    }
  } // namespace

  std::string explain_failure(const SolvedLevel &solved)
  {
    const Space &space = solved.level->space;
    const Assessment &result = solved.outcome.result;
    const std::string start = "On the level with " + std::to_string(space.n_nodes()) + " nodes, ";
    if (solved.outcome.status == Status::infeasible)
      return start +
             "no admissible control keeps the state within its State bounds: at best it is about " +
             format_number(solved.penalty->least_violation.value, 2) + " beyond them, near " +
             format_point(solved.penalty->least_violation.place, space.dim()) +
             ". Relax them or the bounds on the control, or let the control act in more places.";
    if (solved.outcome.status == Status::no_minimum)
      return start + "the result is no minimum, and J falls from there without reaching one. It "
                     "may have no lower bound: check the signs of the costs, bound the control, or "
                     "raise Objective/Control cost.";
    return start +
           (result.algebraic_error ?
              "the algebraic error of the " + std::string(result.verdict.field) +
                " may be as large as " + format_number(result.verdict.error, 2) +
                ", which is more than Solver/Tolerance allows. " :
              "the state equation could not be solved for the last control. ") +
           advice_for(solved);
  }
} // namespace mlcontrol
