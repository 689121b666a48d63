#pragma once

#include "linear/cost_model.h"

namespace mlcontrol
{
  enum class EngineName
  {
    deal_ii,
    patches
  };

  enum class LinearSolver
  {
    geometric_multigrid,
    algebraic_multigrid,
    domain_decomposition,
    direct,

    /// No choices of the user's: these take over where geometric multigrid is slow. The second does
    /// not make K definite, factorises a large coarse level, and smooths a system by blocks.
    aggregation,
    robust_multigrid
  };

  /// What the diffusion counts as in a cell in which it jumps. Exact integrals give the first.
  enum class Mean
  {
    arithmetic,
    harmonic
  };

  struct DiscretizationSettings
  {
    EngineName engine = EngineName::patches;
    unsigned int degree = 1;
    CostModel costs = {};
  };
} // namespace mlcontrol
