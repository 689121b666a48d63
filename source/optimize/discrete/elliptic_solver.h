#pragma once

#include "discretization/seam/discretization.h"
#include "linear/conjugate_gradients.h"
#include "optimize/policy/settings.h"
#include <set>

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

    /// What has taken over from geometric multigrid, and what has been tried.
    std::optional<LinearSolver> remedy = std::nullopt;
    std::set<LinearSolver> tried = {};
  };

  /**
   * Solves K x = b on the finest level by preconditioned conjugate gradients, or by GMRES if K is
   * not symmetric.
   *
   * It stops on the error, which takes the least eigenvalue of the preconditioned operator. A few
   * steps say little about that, so small levels are solved accurately and hand their estimate to
   * the next.
   *
   * Where geometric multigrid is slow, the cycles of policy/linear_solvers.h are tried. Where it
   * stalls and none of them serves, the level is factorised.
   */
  class EllipticSolver
  {
  public:
    EllipticSolver(const Problem &problem,
                   const Discretization &levels,
                   const SolverSettings &settings,
                   const SolverExperience &inherited = {});

    /// False if it is singular. The matrix must live until the next call.
    bool set_operator(const Matrix &matrix);

    /// The next operator is that of another step in time, and gets a preconditioner of its own.
    void start_afresh();

    /// To a relative error of about `accuracy`; nothing if the iteration breaks down.
    std::optional<Vector>
    solve(Vector load, double accuracy, Orientation orientation = Orientation::plain);

    /// The one in use.
    LinearSolver kind() const;
    SolverExperience experience() const;
    const SolverWork &work() const { return work_done; }

  private:
    bool fits_preconditioner(const std::optional<Vector> &new_strength) const;
    KrylovResult solve_with_remedies(const Vector &load, double accuracy, Orientation orientation);

    /// It stays if it solves that quickly.
    KrylovResult
    try_remedy(LinearSolver kind, const Vector &load, double accuracy, Orientation orientation);
    KrylovResult
    iterate(const Vector &load, double accuracy, Orientation orientation, unsigned int limit);
    KrylovResult solve_by_gmres(const Vector &load,
                                double accuracy,
                                Orientation orientation,
                                unsigned int limit);
    bool has_room_for(LinearSolver kind) const;

    const Discretization &levels;
    const Space &space;
    const LinearSolver asked_kind;
    const SolverRoom room;
    std::optional<LinearSolver> remedy;
    std::optional<LinearSolver> cycle_remedy;
    std::set<LinearSolver> tried;
    const bool has_floating_pressure;
    const bool is_system;

    /// On a large level, one accurate solve is enough.
    const bool is_small;
    bool calibrates;
    /// Without a reaction or a flux that depends on the state.
    const bool would_be_singular;
    const bool is_nonlinear;
    double eigenvalue;

    /// The one that it began with, and the best of the earlier operators. The shortest steps are
    /// few, and should not set the pace of the others.
    const double first_eigenvalue = eigenvalue;
    double best_eigenvalue = 0;

    const Matrix *matrix = nullptr;
    /// Of the matrix that the preconditioners were made for. That of Kᵀ is made on demand.
    std::optional<Vector> strength;
    bool is_symmetric = true;
    bool is_indefinite = false;
    std::unique_ptr<LinearOperator> preconditioner;
    std::unique_ptr<LinearOperator> transposed_preconditioner;
    SolverWork work_done;
  };
} // namespace mlcontrol
