#pragma once

#include "optimize/newton/semismooth_newton.h"
#include "optimize/policy/settings.h"
#include "problem/problem.h"

/// How much work a step may take.
namespace mlcontrol
{
  /// How the state equation is solved in step 1 of a correction.
  enum class Reaction
  {
    /// By Newton's method.
    linearized,
    /// By one solve with the reaction of the guess, as in Algorithm 4.1.
    lagged
  };

  /// Of one correction.
  struct Effort
  {
    /// Of ŷ and p̂, relative to the errors of the iterate.
    double accuracy;
    Reaction reaction;

    /// For the small problem. Nothing stands for one full step, which only the bound checks.
    std::optional<NewtonSettings> newton;
  };

  /// The error that ŷ and p̂ may have, as a share of the level's discretisation error, whether
  /// one Newton step will do, and whether a rough bound is worth a try. The default needs to know
  /// nothing of the problem.
  struct Ease
  {
    double share = 0.04;
    bool takes_one_step = false;
    bool bounds_roughly = false;

    /// Not once a level has missed its tolerance after rough solves, or was about to.
    bool may_solve_roughly = true;

    /// The Verdict::excess from which all this was concluded.
    double excess = 0;
  };

  Effort effort_for(const Ease &ease, const Problem &problem, const SolverSettings &settings);

  /// Of Newton's steps: far below the tolerance for a start from the level before, and enough to
  /// start the next stage of a continuation.
  constexpr double final_reduction = 1e-4;
  constexpr double stage_reduction = 1e-2;

  /// Newton's method on a whole level.
  NewtonSettings newton_on_level(bool is_quadratic, double reduction = final_reduction);

  /// What the next level needs, if on this one so many nodes had that excess after that reduction.
  double reduction_after(double n_dofs, double excess, double reduction);

  /// What a level has taken so far.
  struct Work
  {
    unsigned int n_corrections = 0;
    unsigned int n_newton_steps = 0;
  };
} // namespace mlcontrol
