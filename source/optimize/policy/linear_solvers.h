#pragma once

#include "discretization/seam/settings.h"

#include <cmath>
#include <limits>
#include <vector>

/// What takes over where geometric multigrid is slow.
namespace mlcontrol
{
  /// The largest levels, in nodes, on which there is memory for these two solvers.
  struct SolverRoom
  {
    double robust_multigrid = std::numeric_limits<double>::infinity();
    double direct = std::numeric_limits<double>::infinity();

    bool fits(const LinearSolver kind, const double n_nodes) const
    {
      return (kind != LinearSolver::robust_multigrid || n_nodes <= robust_multigrid) &&
             (kind != LinearSolver::direct || n_nodes <= direct);
    }
  };

  /// The default, which for mixed elements is the robust cycle. Any other choice is the user's own.
  inline bool may_be_replaced(const LinearSolver asked)
  {
    return asked == LinearSolver::geometric_multigrid || asked == LinearSolver::robust_multigrid;
  }

  /// A good cycle gains a digit in a step or two. So a solve is slow after this many.
  inline unsigned int patience_for(const double accuracy)
  {
    return static_cast<unsigned int>(10 - 5 * std::log10(accuracy));
  }

  /// A factorisation of the whole level takes about as long as this many iterations.
  constexpr unsigned int iterations_before_factorizing = 300;

  /// The other cycles that are worth a try, in order. Aggregation is for stretched cells and high
  /// contrasts, and needs a matrix that is symmetric and positive definite.
  inline std::vector<LinearSolver>
  other_cycles(const bool is_system, const bool is_symmetric, const bool is_indefinite)
  {
    std::vector<LinearSolver> kinds;
    if (is_system || is_indefinite)
      kinds.push_back(LinearSolver::robust_multigrid);
    if (is_symmetric && !is_indefinite)
      kinds.push_back(LinearSolver::aggregation);
    return kinds;
  }
} // namespace mlcontrol
