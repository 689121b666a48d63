#pragma once

#include "discretization/pointwise/form_matrix.h"

namespace mlcontrol
{
  /// The basis of a V_H, as functions on the finest level. See Subspace for the members.
  class CoarseBasis
  {
  public:
    virtual ~CoarseBasis() = default;

    virtual unsigned int dimension() const = 0;
    virtual Vector expand(const Vector &leading_coefficients) const = 0;
    virtual Vector collect(const Vector &load) const = 0;
    virtual Vector approximate(const Vector &function) const = 0;
    virtual Vector outline(const Vector &function) const = 0;

    /// In the same pass, the loads of some functions.
    virtual BorderedMatrix project(FormMatrix &matrix,
                                   const std::vector<Vector> &functions,
                                   std::vector<Vector> &loads) const = 0;
  };

  /**
   * V_H + span{v₁, …}, the space of step 3 in Algorithms 3.1 and 4.1. Its vectors are the
   * coefficients of V_H and then of the added functions.
   *
   * The given functions lie almost in V_H and may be almost parallel. So each is replaced by its
   * surplus over its part in V_H. The surpluses are made orthogonal, twice, and one that vanishes
   * is dropped. They have no pressure, so that the space is as stable as V_H's mixed pair.
   */
  class CorrectionSpace : public Subspace
  {
  public:
    /// The index is that of V_H in the ladder.
    CorrectionSpace(const Space &fine,
                    std::unique_ptr<const CoarseBasis> basis,
                    unsigned int index,
                    const std::vector<const Vector *> &functions);

    unsigned int dimension() const override { return coarse->dimension() + added.size(); }
    Vector expand(const Vector &coefficients) const override;
    Vector collect(const Vector &load) const override;
    std::vector<SparseVector> collect(const SparseLoads &loads) const override;
    BorderedMatrix project(FormMatrix &matrix) const override;
    Vector coarse_part(const Vector &function) const override
    {
      return coarse->approximate(function);
    }
    Vector outline(const Vector &function) const override { return coarse->outline(function); }

  private:
    const Space &fine;
    const std::unique_ptr<const CoarseBasis> coarse;
    const unsigned int index;
    /// Scaled to a maximum of 1, like the basis of V_H.
    std::vector<Vector> added;
  };
} // namespace mlcontrol
