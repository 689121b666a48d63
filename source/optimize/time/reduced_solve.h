#pragma once

#include "optimize/time/marching_jacobian.h"

namespace mlcontrol
{
  /**
   * Solves F′ x = load by conjugate gradients, each of whose steps is a sweep forwards and one
   * backwards. With H for the part of F′ that holds the control and R for its reply, the system is
   * (1 + H⁻¹R) x = H⁻¹ load: the reduced Hessian, which is symmetric in the product that R defines.
   *
   * A Jacobian in a coarser space may precondition one on the level. It stops when the new
   * iterate's defect ζ is `accuracy` times the old one's. The solution has its share of the free
   * moments.
   */
  std::optional<Iterate> solve_by_sweeps(MarchingJacobian &jacobian,
                                         const Iterate &load,
                                         double accuracy,
                                         MarchingJacobian *coarse,
                                         unsigned int &n_iterations);
} // namespace mlcontrol
