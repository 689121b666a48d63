#pragma once

#include "discretization/deal_ii/level.h"
#include "discretization/engine.h"

namespace mlcontrol::deal_ii
{
  /**
   * A matrix on the finest level, as the sum of its cells' matrices: A, a weighted mass matrix, or
   * both. In this form it can be projected on any coarser level.
   */
  class CellMatrix : public Matrix
  {
  public:
    /// The stiffness may be null, and must outlive the matrix.
    CellMatrix(const Engine &engine,
               Levels levels,
               const CellMatrices *stiffness,
               std::optional<CellMatrices> mass);

    const Levels levels;
    const CellMatrices *const stiffness;
    const std::optional<CellMatrices> mass;

    void store() override {}
    void vmult(Vector &load, const Vector &function) const override;
    Vector row_sums() const override;
    BorderedMatrix project(unsigned int index,
                           const std::vector<Vector> &functions,
                           std::vector<Vector> &loads) const override;

  private:
    const Engine &engine;
  };

  /// PᵀAP on the cells of the level `index`, for matrices on the finest.
  CellMatrices coarsened(const CellMatrices &matrices, const Levels &levels, unsigned int index);

  /// Adds this rank's cells of a level to a matrix on its CoarseSpace.
  void add_cells(BorderedMatrix &matrix,
                 const CellMatrices &cells,
                 const Level &level,
                 const CoarseSpace &space);
} // namespace mlcontrol::deal_ii
