#pragma once

#include "discretization/seam/discrete_system.h"

namespace mlcontrol
{
  /// The matrix of a bilinear form as an engine has it: K, C or W.
  class FormMatrix : public Matrix
  {
  public:
    /// Keeps the entries, as vmult() needs. Until then they depend on the vectors they came from.
    virtual void store() = 0;

    virtual bool has_stiffness() const = 0;

    /// The load of the function 1: of a mass matrix, its lumped diagonal.
    virtual Vector row_sums() const = 0;

    /// The Galerkin matrix on a level's CoarseSpace. In the same pass, the loads of some functions.
    virtual BorderedMatrix project(unsigned int level,
                                   const std::vector<Vector> &functions,
                                   std::vector<Vector> &loads) const = 0;
  };

  inline std::unique_ptr<FormMatrix> stored(std::unique_ptr<FormMatrix> matrix)
  {
    matrix->store();
    return matrix;
  }
} // namespace mlcontrol
