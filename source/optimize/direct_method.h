#pragma once

#include "optimize/method.h"
#include "optimize/semismooth_newton.h"

namespace mlcontrol
{
  /**
   * Solves the optimality system on the whole level: from the solution of the level before, and
   * failing that from a cold start by continuation in the control cost.
   */
  class DirectMethod : public Method
  {
  public:
    static constexpr double final_reduction = 1e-4;

    /// Improves x until its steps have shrunk by the factor `reduction`.
    using Iteration = NewtonResult (*)(
      LevelProblem &level, const ControlLaw &law, Iterate &x, double reduction, CoupledWork &work);
    static NewtonResult semismooth_newton(
      LevelProblem &level, const ControlLaw &law, Iterate &x, double reduction, CoupledWork &work);
    static NewtonResult sqp(
      LevelProblem &level, const ControlLaw &law, Iterate &x, double reduction, CoupledWork &work);

    explicit DirectMethod(const Iteration iteration)
      : iteration(iteration)
    {
    }

    LevelOutcome solve(LevelProblem &level, bool is_first) override;

    /// Adds its work to an outcome, and replaces the result if it finds a better one.
    void improve(LevelProblem &level, std::optional<Iterate> start, LevelOutcome &outcome) const;

  private:
    bool iterate(LevelProblem &level,
                 double control_cost,
                 Iterate &x,
                 double reduction,
                 LevelOutcome &outcome) const;
    bool continue_in_cost(LevelProblem &level, Iterate &x, LevelOutcome &outcome) const;

    Iteration iteration;
  };
} // namespace mlcontrol
