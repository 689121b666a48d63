#pragma once

#include "problem/problem.h"

/// The memory of a level in time, in bytes for each stage and each node of a component.
namespace mlcontrol::bytes_in_time
{
  /// The state and the adjoint. The argument of a control that needs the state is kept beside them.
  inline double of_correction(const Problem &problem)
  {
    return problem.control.needs_state() ? 32 : 16;
  }

  /// The vectors of the projected gradient method, and those of Newton's with conjugate gradients.
  constexpr double of_gradient_steps = 8 * 16;
  constexpr double of_direct_solve = 8 * 32;

  /// In a Subspace: those of Newton's method, and the matrices and the factors that differ from
  /// stage to stage.
  inline double in_subspace(const Problem &problem, const unsigned int degree, const bool k_moves)
  {
    const double n = problem.slots.n_components;
    const double matrix = 8 * n * std::pow(degree + 2, problem.slots.dim);
    const double factors = (problem.slots.dim == 2 ? 1000 : 4000) * n;
    const bool is_linear = problem.traits.has_linear_equation;
    return of_direct_solve + (problem.control.knows_state ? 4 : 2) * matrix +
           (k_moves || !is_linear ? factors : 0);
  }
} // namespace mlcontrol::bytes_in_time
