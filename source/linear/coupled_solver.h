#pragma once

#include "fem/sampled_problem.h"
#include "linear/elliptic_solver.h"
#include "linear/multigrid.h"

namespace mlcontrol
{
  /// Solves a Newton system [K C; -W K] of the finest level by GMRES, with multigrid for both
  /// unknowns at once.
  class CoupledSolver
  {
  public:
    /// The matrices must outlive the solver.
    CoupledSolver(const Hierarchy &hierarchy,
                  const PatchMatrix<double> &k,
                  const PatchMatrix<double> &c,
                  const PatchMatrix<double> &w);

    bool is_regular() const { return cycle != nullptr; }

    Iterate vmult(const Iterate &x) const;

    /// One multigrid cycle.
    Iterate precondition(const Iterate &load) const;

    /// To a relative error of about `accuracy` in the state and in the adjoint; nothing on failure.
    std::optional<Iterate> solve(const Iterate &load, double accuracy, SolverWork &work) const;

  private:
    const Level &level;
    const PatchMatrix<double> &k;
    const PatchMatrix<double> &c;
    const PatchMatrix<double> &w;
    std::unique_ptr<MultigridCycle<double, 2>> cycle;
  };
} // namespace mlcontrol
