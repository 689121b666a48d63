#pragma once

#include "base/array.h"
#include "linear/node_exchange.h"

#include <functional>

namespace mlcontrol
{
  /// One vector for each unknown, such as the state and the adjoint.
  using Unknowns = std::vector<Vector>;

  struct GmresResult
  {
    Unknowns solution;
    unsigned int n_iterations = 0;
    /// Of the preconditioned residual.
    double reduction = 0;
    /// The least magnitude of an eigenvalue of B K that the iteration has seen.
    double least_eigenvalue = 1;

    static constexpr unsigned int restart_length = 30;
  };

  /**
   * Solves B K x = B b by restarted GMRES, given B K and B b. Each unknown is measured
   * relative to its size in B b, so that their units do not matter.
   */
  GmresResult gmres(const std::function<Unknowns(const Unknowns &)> &preconditioned_operator,
                    Unknowns preconditioned_load,
                    const NodeExchange &layout,
                    double reduction,
                    unsigned int most_iterations);
} // namespace mlcontrol
