#pragma once

#include "fem/bordered_matrix.h"
#include "fem/patch_list.h"
#include "fem/patch_matrix.h"

namespace mlcontrol
{
  /**
   * A small level, such as V_H, known in full to every rank. Its vectors are the coefficients of
   * the unconstrained nodes.
   */
  class CoarseSpace
  {
  public:
    explicit CoarseSpace(const Level &level);

    unsigned int dimension() const { return free_nodes.size(); }

    /// The level's function with these leading coefficients.
    Vector expand(const Vector &coefficients) const;

    /// The entries of one of the level's loads.
    Vector collect(const Vector &load) const;

    /// PᵀAP for a matrix A on this level or any finer one. The source is asked once for each batch.
    BorderedMatrix project(const Level &finer, const MatrixSource &matrix) const;

  private:
    class Projection;

    void build_pattern();

    const Level &level;
    const PatchList patches;
    std::vector<GlobalIndex> free_nodes;
    /// For each node of the level, its value in terms of the coefficients.
    std::vector<std::vector<Weighted<unsigned int>>> combinations;
    std::shared_ptr<const SparsePattern> pattern;
  };
} // namespace mlcontrol
