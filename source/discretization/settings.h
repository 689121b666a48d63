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
    domain_decomposition,

    /// No choice of the user's: what takes over where geometric multigrid is slow.
    aggregation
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

  /// A coarse mesh with more unknowns than this is not factorised, unless there is convection.
  inline double most_factorized_dofs(const unsigned int dim)
  {
    return dim == 2 ? 8000 : 2500;
  }

  struct DiscretizationSettings
  {
    EngineName engine = EngineName::patches;
    unsigned int degree = 1;
  };
} // namespace mlcontrol
