#pragma once

#include "discretization/discretization.h"

namespace mlcontrol
{
  /**
   * V_H + span{v₁, …}, a small subspace of the finest level. Its vectors are the coefficients of
   * V_H and then of the added functions, and every rank has them all.
   *
   * The given functions lie almost in V_H and may be almost parallel. So each is replaced by its
   * surplus over its part in V_H. The surpluses are made orthogonal, twice, and one that vanishes
   * is dropped.
   */
  class CorrectionSpace
  {
  public:
    CorrectionSpace(const Discretization &levels,

                    int coarse_index,
                    const std::vector<const Vector *> &functions);

    unsigned int dimension() const { return coarse->dimension() + added.size(); }

    /// The function on the finest level.
    Vector expand(const Vector &coefficients) const;

    /// A function in V_H that is near this one.
    Vector coarse_part(const Vector &function) const { return coarse->approximate(function); }

    /// A load, tested with the basis.
    Vector collect(const Vector &load) const;

    /// The Galerkin matrix, in one pass.
    BorderedMatrix project(Matrix &matrix) const;

  private:
    const Space &fine;
    const int coarse_index;
    const std::unique_ptr<const Subspace> coarse;
    /// Scaled to a maximum of 1, like the basis of V_H.
    std::vector<Vector> added;
  };
} // namespace mlcontrol
