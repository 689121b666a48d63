#pragma once

#include <cmath>
#include <optional>

namespace mlcontrol
{
  /**
   * One stage on the way from an easy problem to a hard one, each of which starts the next. The
   * difficulty is 1/α or a penalty, relative to the one that is wanted: so the last stage has 1.
   */
  struct Stage
  {
    /// Newton's method takes this factor in a few steps.
    static constexpr double factor = 30;

    double difficulty;

    /// That of the last stage that was solved, if any.
    double solved = 0;
    unsigned int n_failures = 0;

    bool is_last() const { return difficulty == 1; }
  };

  /// For α over Scales::cost. Down to a tenth, the bounds hardly trouble Newton's method, and a
  /// stage there pays only if the target is another digit away.
  inline Stage first_stage_of_cost(const double relative_cost)
  {
    return {relative_cost < 0.01 ? relative_cost / 0.1 : 1};
  }

  /// After a failure it goes half the way back, or without a solved stage to a much easier one.
  /// Where the parameter is not what makes the problem hard, all stages fail alike: so it gives up
  /// soon.
  inline std::optional<Stage> next_stage(const Stage &stage, const bool was_solved)
  {
    constexpr unsigned int most_failures = 3;
    if (was_solved ? stage.is_last() : stage.n_failures + 1 == most_failures)
      return std::nullopt;
    if (!was_solved)
      return Stage{stage.solved > 0 ? std::sqrt(stage.difficulty) * std::sqrt(stage.solved) :
                                      stage.difficulty / 100,
                   stage.solved, stage.n_failures + 1};

    // It keeps a step that a failure has shortened, and makes no stage within a tenth of the last.
    const bool is_shortened = stage.n_failures > 0 && stage.solved > 0;
    const double next =
      stage.difficulty * (is_shortened ? stage.difficulty / stage.solved : Stage::factor);
    return Stage{next < 0.9 ? next : 1, stage.difficulty, stage.n_failures};
  }
} // namespace mlcontrol
