#pragma once

#include "discretization/spaces/ladder.h"
#include "optimize/policy/effort.h"

/// What the automatic method does next: which V_H, how much ease, or a direct solve.
namespace mlcontrol
{
  /// What is known of a level before it is solved.
  struct Situation
  {
    Ladder ladder;
    CostModel costs;

    /// The user's V_H is the coarse mesh, halved so often.
    unsigned int coarse_halvings = 0;

    /// It is, or comes before, the first level that the user asked for.
    bool is_first = false;
    bool has_level_before = true;
    bool touches_state_bounds = false;
    bool has_memory_for_direct_solve = true;

    /// If the level fails, it will be solved again with its laws' kinks rounded.
    bool may_round_kinks = false;

    /// Scales::cost over α, and the root of its inverse that is the width of the control's layers.
    double hardness = 1;
    double layer_root = 4;
    unsigned int degree = 1;
  };

  double layer_root(const Control &control);

  struct Plan
  {
    enum class Action
    {
      correct,
      solve_directly,
      stop
    };
    Action action = Action::correct;

    /// V_H, as an index into the ladder.
    unsigned int coarse = 0;
    Ease ease = {};
    /// Whether a direct solve starts from the best correction, and not where the level began.
    bool keeps_iterate = false;
  };

  /// What a level's corrections have shown.
  struct Record
  {
    /// The last one that was carried out.
    Plan plan;
    Work work = {};
    unsigned int n_in_last_space = 0;

    /// The least Verdict::excess, and how much of it the last correction left.
    double excess = std::numeric_limits<double>::infinity();
    double contraction = 0;

    /// For a direct solve of the next level.
    double reduction = final_reduction;
  };

  /// After one more correction, whose small problem Newton's method may have failed to solve.
  Record record_after(
    const Record &before, const Plan &plan, const Work &work, double excess, bool is_solved);

  /// The V_H to begin with, which the published method keeps.
  unsigned int first_coarse_space(const Situation &level);

  /// Otherwise the level is solved directly, like the first in Algorithm 3.2.
  bool can_correct(const Situation &level);

  /// The first step on a level, and each further one.
  Plan plan_level(const Situation &level, const Record &level_before);
  Plan plan_next(const Situation &level, const Record &so_far);
} // namespace mlcontrol
