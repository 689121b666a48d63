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

  /// The error that ŷ and p̂ may have, as a share of the level's discretisation error, and whether
  /// one Newton step will do. The default needs to know nothing of the problem.
  struct Ease
  {
    double share = 0.04;
    bool takes_one_step = false;
  };

  Effort effort_for(const Ease &ease, const Problem &problem, const SolverSettings &settings);

  /// Newton's method on a whole level: to the end, or only far enough to start the next stage of a
  /// continuation.
  NewtonSettings newton_on_level(bool is_quadratic, bool is_final = true);

  /// What a level has taken so far.
  struct Work
  {
    unsigned int n_corrections = 0;
    unsigned int n_newton_steps = 0;
  };
} // namespace mlcontrol
