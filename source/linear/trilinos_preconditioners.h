#pragma once

#include "linear/sparse_tools.h"

namespace mlcontrol
{
  /// The matrix that `entries` × `unit` stands for.
  struct AssembledMatrix
  {
    std::shared_ptr<const TrilinosMatrix> entries;
    double unit = 1;
    bool is_symmetric = true;
    /// For several components: which of the owned rows belong to each.
    std::vector<std::vector<bool>> components = {};
  };

  /// These set the owned entries of a result, and leave its ghosts. Every rank must own a row.

  /// ML's smoothed aggregation.
  std::unique_ptr<LinearOperator> make_algebraic_multigrid(AssembledMatrix matrix);

  /// Ifpack's overlapping Schwarz method, with an incomplete factorisation for each rank.
  std::unique_ptr<LinearOperator> make_subdomain_solves(AssembledMatrix matrix);
} // namespace mlcontrol
