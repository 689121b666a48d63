#pragma once

#include "discretization/deal_ii/level.h"
#include "discretization/engine/engine.h"

namespace mlcontrol::deal_ii
{
  /// A on the cells of the finest level.
  struct CellStiffness
  {
    std::shared_ptr<const CellMatrices> matrices;
    bool is_symmetric = true;
    bool annihilates_constants = false;

    /// The transport inside the laws, at the expected state. Level::stiffness includes it, so that
    /// multigrid has on each level the stabilisation of that level.
    std::optional<CellMatrices> transport = std::nullopt;

    void add_product(const CellNodes &nodes,
                     Orientation orientation,
                     const Vector &function,
                     Vector &load) const;
  };

  /**
   * A matrix on the finest level, as the sum of its cells' matrices: A, that of pointwise laws, or
   * both. In this form it can be projected on any coarser level.
   */
  class CellMatrix : public FormMatrix
  {
  public:
    /// The stiffness may be null, and must outlive the matrix.
    CellMatrix(const Engine &engine,
               Levels levels,
               const CellStiffness *stiffness,
               std::optional<CellMatrices> laws);

    const Levels levels;
    const CellStiffness *const stiffness;
    const std::optional<CellMatrices> laws;

    /// What it has besides Level::stiffness, if anything.
    std::optional<CellMatrices> beyond_levels() const;

    void store() override {}
    void vmult(Vector &load, const Vector &function) const override;
    bool has_stiffness() const override { return stiffness != nullptr; }
    bool is_symmetric() const override { return symmetric; }
    void transposed_vmult(Vector &load, const Vector &function) const override;
    Vector row_sums() const override;
    std::optional<Vector> strength() const override;
    BorderedMatrix project(unsigned int index,
                           const std::vector<Vector> &functions,
                           std::vector<Vector> &loads) const override;

  private:
    void multiply(Orientation orientation, Vector &load, const Vector &function) const;

    const Engine &engine;
    bool symmetric;
  };

  /// Of a matrix that this engine has made.
  inline const CellMatrix &own(const Matrix &matrix)
  {
    return dynamic_cast<const CellMatrix &>(matrix);
  }

  /// PᵀAP on the cells of the level `index`, for matrices on the finest.
  CellMatrices coarsened(const CellMatrices &matrices, const Levels &levels, unsigned int index);

  /// Adds this rank's cells of a level to a matrix on its CoarseSpace.
  void add_cells(BorderedMatrix &matrix,
                 const CellMatrices &cells,
                 const Level &level,
                 const CoarseSpace &space);
} // namespace mlcontrol::deal_ii
