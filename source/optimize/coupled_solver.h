#pragma once

#include "discretization/discretization.h"
#include "linear/factorization.h"
#include "optimize/correction_space.h"

namespace mlcontrol
{
  /// What the Newton systems of one level have needed so far.
  struct CoupledWork
  {
    /// The kind of multigrid that serves the state equation.
    LinearSolver kind = LinearSolver::geometric_multigrid;

    unsigned int n_iterations = 0;
    /// Where GMRES is slow the cycle does not resolve the control, and later ones stop at a finer
    /// level.
    unsigned int n_slow_solves = 0;

    /// Solves that were still far off at the limit of iterations.
    unsigned int n_stalls = 0;
  };

  /// Solves a Newton system [K C; -W Kᵀ] of the finest level by GMRES, with multigrid for both
  /// unknowns at once.
  class CoupledSolver
  {
  public:
    /// The matrices must outlive the solver.
    CoupledSolver(const Discretization &levels, Matrix &k, Matrix &c, Matrix &w, CoupledWork &work);

    bool is_regular() const { return cycle != nullptr && (!coarse_space || coarse_factors); }

    Iterate vmult(const Vector &state, const Vector &adjoint) const;

    /// One multigrid cycle.
    Iterate precondition(const Iterate &load) const;

    /// To a relative error of about `accuracy` in the state and in the adjoint; nothing on failure.
    std::optional<Iterate> solve(const Iterate &load, double accuracy) const;

  private:
    const Space &space;
    const Matrix &k;
    const Matrix &c;
    const Matrix &w;
    CoupledWork &work;
    Discretization::CoupledCycle cycle;

    /// No smoother knows the actuators. So the cycle leaves them out, and the whole system is
    /// solved in this space before and after it.
    std::optional<CorrectionSpace> coarse_space;
    std::unique_ptr<Factorization> coarse_factors;
  };
} // namespace mlcontrol
