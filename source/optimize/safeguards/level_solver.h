#pragma once

#include "optimize/methods/method.h"
#include "optimize/safeguards/minimum.h"
#include "optimize/safeguards/penalty.h"

namespace mlcontrol
{
  struct SolvedLevel
  {
    /// The last problem that the method was given.
    std::unique_ptr<DiscreteLevel> level;
    Outcome outcome;

    /// Null without bounds on the state.
    const Penalty *penalty = nullptr;

    /// Those of Newton's systems for weaker penalties.
    unsigned int earlier_coupled_iterations = 0;

    /// Of the finest levels that tried several starts, and that were checked for a minimum.
    std::vector<std::string> warnings;
  };

  /**
   * Gives the method a problem that it can solve: with a penalty for the bounds on the state, with
   * rounded kinks if it fails on them, and with the quadrature and the stabilisation of the
   * expected solution. Then it moves the result to a minimum, on the best of several branches.
   */
  class LevelSolver
  {
  public:
    explicit LevelSolver(const Run &run)
      : run(run)
      , has_rough_laws(find_kinked_law(run.problem) || has_movable_poles(run.problem))
    {
    }

    bool ignores_state_bounds = false;

    /// The finest level. `is_first` holds up to the first that the user asked for.
    SolvedLevel solve(const Inheritance &inheritance, bool is_first);

    /// The same level once more, from its own solution and with the same choices.
    Assessment solve_again(const Inheritance &inheritance) const;

    /// The state of the nominal control on that level, from its solution. Empty if none is found.
    Vector uncontrolled_state(const Inheritance &inheritance, const Iterate &solution) const;

  private:
    Approximation approximation(double weight) const;
    std::unique_ptr<DiscreteLevel> make_level(const Inheritance &inheritance,
                                              const Approximation &approximation) const;
    Task task_for(const DiscreteLevel &level, bool has_start, bool touches_bounds) const;

    /// To the inherited control, if the level is stabilised.
    std::optional<Iterate> respond_to(const Inheritance &inheritance) const;
    void expect_solution(const Inheritance &inheritance);
    void solve_with_penalty(const Inheritance &inheritance, SolvedLevel &solved);

    const Run &run;
    const bool has_rough_laws;
    const Inheritance nothing = {};
    bool is_first = true;
    Record record;
    std::optional<Penalty> penalty;
    std::optional<std::string> branch_warning;
    MinimumCheck minimum;
    std::optional<Optimum> for_kinks;
    double budget_multiplier = 0;

    /// Of the level before. Kinks are rounded once a level has failed.
    double state_range = 0;
    bool rounds_kinks = false;
    bool was_stabilized = false;

    /// The same or a guess, for a diffusion that knows the gradient.
    double state_rise = 0;
  };
} // namespace mlcontrol
