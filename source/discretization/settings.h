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

  enum class Accuracy
  {
    /// The rule that defines the discrete problem.
    standard,
    /// For the errors against an exact solution.
    high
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
  };
} // namespace mlcontrol
