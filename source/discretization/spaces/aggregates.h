#pragma once

#include "linear/aggregation.h"
#include "linear/factorization.h"

namespace mlcontrol
{
  /// The span of the smoothed aggregates of one of some AlgebraicLevels, as owned entries on the
  /// first.
  class Aggregates
  {
  public:
    Aggregates(const AlgebraicLevels &hierarchy, unsigned int level);

    unsigned int dimension() const { return stiffness.size(); }
    Vector expand(const Vector &coefficients, std::size_t n_local) const;
    Vector collect(const Vector &load) const;

    /// The coefficients of the best fit to a function's values.
    Vector fit(const Vector &function) const;

    /// PᵀDP for a diagonal D, and PᵀAP if asked for.
    BorderedMatrix project(const Vector &diagonal, bool with_stiffness) const;

  private:
    const Communicator ranks;
    BorderedMatrix stiffness;

    /// This rank's rows of P.
    SparseRows basis;
    std::unique_ptr<Factorization> gram;
  };
} // namespace mlcontrol
