#pragma once

#include "optimize/policy/tolerance.h"

namespace mlcontrol
{
  /// How the solve of a level ended.
  enum class Status
  {
    converged,

    /// The bound misses the tolerance, but the result can start the next level.
    limited_by_rounding,
    too_few_corrections,
    too_few_gradient_steps,
    no_memory,

    /// The result is of no use.
    newton_diverged,
    corrections_diverged,
    no_first_state,
    no_minimum,
    infeasible
  };

  inline bool is_usable(const Status status)
  {
    return status < Status::newton_diverged;
  }

  /// From why a method stopped, and the verdict on its result. Without a state there is no bound.
  inline Status status_of(const Status reason, const Verdict &verdict, const bool has_bound)
  {
    if (has_bound)
      return verdict.holds() ? Status::converged : reason;
    return reason == Status::too_few_corrections    ? Status::corrections_diverged :
           reason == Status::too_few_gradient_steps ? Status::no_first_state :
                                                      Status::newton_diverged;
  }

  /// Newton's method, or a given number of its corrections, may have failed at a kink of a law.
  inline bool may_blame_kinks(const Status status)
  {
    return status == Status::limited_by_rounding || status == Status::newton_diverged ||
           status == Status::too_few_corrections || status == Status::corrections_diverged;
  }

  /// After so many useless levels in a row. A coarse mesh may have no solution where finer ones do,
  /// but the larger a level, the less likely that is and the dearer the next try.
  inline bool is_hopeless(const unsigned int n_useless, const std::size_t n_nodes)
  {
    return (n_useless >= 2 && n_nodes > 1000) || (n_useless == 1 && n_nodes > 20000);
  }
} // namespace mlcontrol
