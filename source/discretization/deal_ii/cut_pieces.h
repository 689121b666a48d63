#pragma once

#include "discretization/deal_ii/rules.h"
#include "discretization/quadrature/jumps.h"

namespace mlcontrol::deal_ii
{
  /// Calls visit(piece, points) for whole pieces, with no points unless the data of a part cuts
  /// them.
  template <int dim>
  void find_cut_rules(const MeshLevel<dim> &level,
                      const std::vector<Piece> &pieces,
                      Jumps &jumps,
                      int part,
                      Accuracy accuracy,
                      const std::function<void(const Piece &, const LoosePoints &)> &visit);

  /// Gives the whole pieces that such data cuts rules of their own.
  template <int dim>
  void split_at_jumps(
    Region &region, const Rules<dim> &rules, Jumps &jumps, int part, Accuracy accuracy);
} // namespace mlcontrol::deal_ii
