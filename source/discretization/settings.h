#pragma once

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
    domain_decomposition
  };

  struct DiscretizationSettings
  {
    EngineName engine = EngineName::patches;
    unsigned int degree = 1;
  };
} // namespace mlcontrol
