#pragma once

#include "fem/sampled_problem.h"

#include "linear/multigrid.h"

namespace mlcontrol
{
  /// What the Newton systems of one level have needed so far.
  struct CoupledWork
  {
    unsigned int n_iterations = 0;
    /// Where GMRES is slow the cycle does not resolve the control, and later ones stop at a finer
    /// level.
    unsigned int n_slow_solves = 0;
  };

  /// Solves a Newton system [K C; -W K] of the finest level by GMRES, with multigrid for both
  /// unknowns at once.
  class CoupledSolver
  {
  public:
    /// The matrices must outlive the solver.
    CoupledSolver(const Hierarchy &hierarchy,
                  const PatchMatrix<double> &k,
                  const PatchMatrix<double> &c,
                  const PatchMatrix<double> &w,
                  CoupledWork &work);

    bool is_regular() const { return cycle != nullptr; }

    Iterate vmult(const Iterate &x) const;

    /// One multigrid cycle.
    Iterate precondition(const Iterate &load) const;

    /// To a relative error of about `accuracy` in the state and in the adjoint; nothing on failure.
    std::optional<Iterate> solve(const Iterate &load, double accuracy) const;

  private:
    const Level &level;
    const PatchMatrix<double> &k;
    const PatchMatrix<double> &c;
    const PatchMatrix<double> &w;
    CoupledWork &work;
    std::unique_ptr<MultigridCycle<double, 2>> cycle;
  };
} // namespace mlcontrol
