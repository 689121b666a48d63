#pragma once

#include "mesh/coarse_mesh.h"
#include "problem/problem.h"

namespace mlcontrol
{
  /**
   * Compares a law's two derivatives with differences, at some points of the mesh and some states,
   * and throws InputError where they disagree. A law in C++ that goes through Number::value() loses
   * them, and the solver would converge to a wrong control.
   */
  void check_derivatives(const Term &law, const CoarseMesh &mesh);
} // namespace mlcontrol
