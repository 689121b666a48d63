#pragma once

#include "optimize/correction_space.h"
#include "optimize/method.h"

namespace mlcontrol
{
  /**
   * Gong, Xie and Yan's method. The first level is solved directly. On each finer one, multigrid
   * gives the state ŷ and the adjoint p̂ of the current control, and semismooth Newton solves the
   * control problem in V_H + span{ŷ, p̂}.
   *
   * One such correction is enough only if V_H resolves the problem. Unless their number is fixed,
   * corrections are repeated until the error bound holds, V_H grows when they contract slowly, and
   * a level that V_H cannot serve is solved directly.
   */
  class MultilevelCorrection : public Method
  {
  public:
    explicit MultilevelCorrection(const unsigned int coarse_halvings)
      : coarse_halvings(coarse_halvings)
    {
    }

    LevelOutcome solve(LevelProblem &level, bool is_first) override;

  private:
    void choose_coarse_space(const LevelProblem &level);

    /// A large coarse mesh has no level before it, and starts in V_H.
    LevelOutcome solve_large_mesh(LevelProblem &level);

    /// Algorithms 3.1 and 4.1.
    Iterate correct_once(LevelProblem &level, const Iterate &start, LevelOutcome &outcome) const;

    /// A further correction, which reuses the solves of the bound and keeps the iterate in the
    /// space.
    Iterate correct_again(LevelProblem &level, const Assessment &last, LevelOutcome &outcome) const;

    Iterate solve_small_problem(LevelProblem &level,
                                const CorrectionSpace &space,
                                Iterate origin,
                                LevelOutcome &outcome) const;

    void correct_fixed_number(LevelProblem &level, LevelOutcome &outcome) const;
    void correct_until_converged(LevelProblem &level, LevelOutcome &outcome);
    void solve_directly(LevelProblem &level, std::optional<Iterate> start, LevelOutcome &outcome);

    /// Moves V_H to one that is fine enough for the control cost, if that is affordable.
    bool resolve_layers(const LevelProblem &level, LevelOutcome &outcome);

    /// Moves V_H to a finer level of at most so many nodes, if there is one.
    bool
    enlarge_coarse_space(const Discretization &levels, double most_nodes, LevelOutcome &outcome);

    /// The subspace that is V_H: at first the coarse mesh, halved so often, or aggregates of a
    /// large one.
    unsigned int coarse_halvings;
    int coarse_index = 0;

    /// The error allowed in ŷ and p̂, as a share of the level's discretisation error.
    static constexpr double least_solve_share = 0.04;
    double solve_share = least_solve_share;

    /// What V_H could not do on one level, it will not do on the next.
    enum class Effort
    {
      one_newton_step,
      one_correction,
      repeats,
      direct_solve
    };
    Effort last_level_took = Effort::one_correction;
  };
} // namespace mlcontrol
