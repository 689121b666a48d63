#pragma once

#include "discretization/seam/discretization.h"
#include "linear/conjugate_gradients.h"

namespace mlcontrol
{
  struct SolverWork
  {
    unsigned int n_solves = 0;
    unsigned int n_iterations = 0;

    /// Solves that were given up after many iterations.
    unsigned int n_stalls = 0;
  };

  /// What the solves on one level tell those on the next.
  struct SolverExperience
  {
    double least_eigenvalue = 1;

    enum class Aggregation
    {
      untried,
      serves,
      failed
    };
    Aggregation aggregation = Aggregation::untried;
  };

  /**
   * Solves K x = b on the finest level by preconditioned conjugate gradients, or by GMRES if K is
   * not symmetric.
   *
   * It stops on the error, which takes the least eigenvalue of the preconditioned operator. A few
   * steps say little about that, so small levels are solved accurately and hand their estimate to
   * the next.
   *
   * Geometric multigrid is slow on stretched cells and at a high contrast. Aggregation then takes
   * over, unless it does no better.
   */
  class EllipticSolver
  {
  public:
    EllipticSolver(const Problem &problem,
                   const Discretization &levels,
                   LinearSolver kind,
                   const SolverExperience &inherited = {});

    /// False if it is singular. The matrix must live until the next call.
    bool set_operator(const Matrix &matrix);

    /// To a relative error of about `accuracy`; nothing if the iteration breaks down.
    std::optional<Vector>
    solve(Vector load, double accuracy, Orientation orientation = Orientation::plain);

    /// The one in use.
    LinearSolver kind() const;
    SolverExperience experience() const { return {eigenvalue, aggregation}; }
    const SolverWork &work() const { return work_done; }

  private:
    bool fits_preconditioner(const std::optional<Vector> &new_strength) const;
    KrylovResult solve_by_cg(const Vector &load, double accuracy);
    KrylovResult solve_by_gmres(const Vector &load, double accuracy, Orientation orientation);

    const Discretization &levels;
    const Space &space;
    const LinearSolver asked_kind;
    SolverExperience::Aggregation aggregation;

    /// On a large level, one accurate solve is enough.
    const bool is_small;
    bool calibrates;
    /// Without a reaction or a flux that depends on the state.
    const bool would_be_singular;
    const bool is_nonlinear;
    double eigenvalue;

    const Matrix *matrix = nullptr;
    /// Of the matrix that the preconditioners were made for. That of Kᵀ is made on demand.
    std::optional<Vector> strength;
    bool is_symmetric = true;
    std::unique_ptr<LinearOperator> preconditioner;
    std::unique_ptr<LinearOperator> transposed_preconditioner;
    SolverWork work_done;
  };
} // namespace mlcontrol
