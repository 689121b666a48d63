#pragma once

#include "fem/hierarchy.h"

namespace mlcontrol
{
  enum class LinearSolver
  {
    geometric_multigrid,
    algebraic_multigrid,
    domain_decomposition
  };

  /**
   * A symmetric positive definite approximation of (A + S)⁻¹ on a hierarchy's finest level, where
   * the shift S ≥ 0 is a diagonal: the lumped reaction. The factories return null if that is
   * singular.
   */
  class Preconditioner
  {
  public:
    virtual ~Preconditioner() = default;

    /// The load's entries should be at most about 1, since single precision may be used.
    virtual void vmult(Vector &function, const Vector &load) const = 0;
  };

  std::unique_ptr<Preconditioner> make_geometric_multigrid(const Hierarchy &hierarchy,
                                                           const Vector &shift);

  /// Trilinos ML.
  std::unique_ptr<Preconditioner> make_algebraic_multigrid(const Hierarchy &hierarchy,
                                                           const Vector &shift);

  /// Ifpack's overlapping Schwarz method with one subdomain for each rank, plus a coarse level.
  std::unique_ptr<Preconditioner> make_domain_decomposition(const Hierarchy &hierarchy,
                                                            const Vector &shift);
} // namespace mlcontrol
