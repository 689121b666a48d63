#pragma once

#include "linear/linear_operator.h"
#include "linear/node_exchange.h"

#include <optional>

namespace mlcontrol
{
  struct KrylovResult
  {
    /// Nothing if the iteration broke down or took too long.
    std::optional<Vector> solution;
    unsigned int n_iterations = 0;

    /// Of one that has failed: K was negative in some direction.
    bool is_indefinite = false;
  };

  /**
   * Solves K x = b by preconditioned conjugate gradients, to a relative error of about `accuracy`.
   *
   * The error is at most about ‖B r‖/λ, with λ the least eigenvalue of the preconditioned operator
   * B K. The step that follows leaves a share of that: (1 - λ)/(1 + λ), or what the step before
   * left if that is more. The solve starts from an estimate of λ, and lowers it as it learns more.
   * With a nearly exact preconditioner, the second step reuses the first one's length and needs no
   * product.
   */
  KrylovResult conjugate_gradients(const LinearOperator &matrix,
                                   const LinearOperator &preconditioner,
                                   const NodeExchange &layout,
                                   const Vector &load,
                                   double accuracy,
                                   double &least_eigenvalue,
                                   unsigned int most_iterations);
} // namespace mlcontrol
