#pragma once

#include "mesh/coarse_mesh.h"
#include "problem/problem.h"

/// What can only be found out about laws in C++ by trying them, at some points and some states.
namespace mlcontrol
{
  /**
   * Compares the laws' two derivatives by their first slots with differences, and throws InputError
   * where they disagree. A law that goes through Number::value() loses them, and the solver would
   * converge to a wrong control.
   */
  void check_derivatives(const Terms &laws, unsigned int n_slots, const CoarseMesh &mesh);

  /// Throws InputError unless the laws are linear in the state, up to a constant.
  void check_linearity(const Terms &laws, unsigned int n_slots, const CoarseMesh &mesh);

  /// Whether one of some functions of the first slots is not zero in any cell.
  bool shows_anywhere(const std::vector<Expression> &functions,
                      unsigned int n_slots,
                      const CoarseMesh &mesh);
} // namespace mlcontrol
