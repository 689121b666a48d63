#pragma once

#include "optimize/methods/level.h"
#include "optimize/policy/plan.h"
#include "optimize/policy/status.h"

/// The methods are functions from a level and a task to an outcome. They remember nothing.
namespace mlcontrol
{
  struct Task
  {
    const Problem &problem;
    const SolverSettings &settings;
    const std::function<void(const std::string &activity)> &progress;
    Situation situation;
    Record level_before;
  };

  struct Outcome
  {
    /// The last iterate, or the best one if none met the tolerance.
    Assessment result;
    Status status = Status::newton_diverged;
    Work work;

    /// That of the small problem, unless the whole level was solved.
    std::optional<unsigned int> small_dimension;

    /// What was done beyond the plain method.
    std::vector<std::string> remedies;

    /// For the next level's task.
    Record record;

    /// For a method that stops, and why it does if the result misses the tolerance.
    void conclude(const Status reason)
    {
      status = status_of(reason, result.verdict, result.algebraic_error.has_value());
    }
  };

  /// By the method of the settings.
  Outcome solve(Level &level, const Task &task);
} // namespace mlcontrol
