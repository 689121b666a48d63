#pragma once

#include "discretization/deal_ii/rules.h"

namespace mlcontrol::deal_ii
{
  /**
   * Splits the pieces that a kink of the control U(p) crosses, and again those of their children
   * that it crosses. A fixed quadrature would leave an error of order 2 there, whatever the degree.
   */
  template <int dim>
  void split_at_kinks(std::vector<Region> &regions,
                      const MeshLevel<dim> &level,
                      const Problem &problem,
                      const Optimum &expected);
} // namespace mlcontrol::deal_ii
