#pragma once

#include "optimize/coupled_solver.h"
#include "optimize/level_problem.h"

namespace mlcontrol
{
  struct LevelOutcome
  {
    /// The last iterate, or the best one if none met the tolerance.
    Assessment result;

    unsigned int n_corrections = 0;
    unsigned int n_newton_steps = 0;
    unsigned int n_steps_in_vain = 0;
    std::size_t space_dimension = 0;
    CoupledWork coupled_work;
    /// The last of Newton's iterations failed.
    bool diverged = false;

    /// Of the bounds on the state, and whether every control has one.
    Violation violation;
    bool is_infeasible = false;

    /// What was done beyond the plain method.
    std::vector<std::string> remedies;
    /// If the tolerance was missed for a reason of the method's own: what to change.
    std::string advice;
  };

  /// Solves the levels' problems, one after the other.
  class Method
  {
  public:
    virtual ~Method() = default;

    /// `is_first` holds up to the first level that the user asked for.
    virtual LevelOutcome solve(LevelProblem &level, bool is_first) = 0;
  };

  std::unique_ptr<Method> make_method(const SolverSettings &settings);
} // namespace mlcontrol
