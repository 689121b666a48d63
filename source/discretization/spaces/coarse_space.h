#pragma once

#include "discretization/spaces/space.h"
#include "linear/bordered_matrix.h"

namespace mlcontrol
{
  /**
   * A small level, such as V_H, known in full to every rank. Its vectors are the coefficients of
   * the unconstrained nodes.
   */
  class CoarseSpace
  {
  public:
    /// The local nodes of this rank's cells, so many for each. If the pressure floats, its first
    /// node is held at 0.
    CoarseSpace(const Space &space,
                const Array<unsigned int> &cell_nodes,
                unsigned int n_nodes_per_cell,
                bool has_floating_pressure = false);

    unsigned int dimension() const { return free_nodes.size(); }

    /// The level's function with these leading coefficients.
    Vector expand(const Vector &coefficients) const;

    /// The entries of one of the level's loads.
    Vector collect(const Vector &load) const;

    BorderedMatrix zero_matrix() const
    {
      return {pattern, Vector(pattern->columns.size()), {}, {}};
    }

    /// Adds the entry that couples two nodes of a cell, whatever their constraints.
    void add_entry(BorderedMatrix &matrix, GlobalIndex i, GlobalIndex j, double entry) const;

  private:
    void build_pattern(const std::vector<GlobalIndex> &cell_nodes, unsigned int n_nodes_per_cell);

    const Space &space;
    std::vector<GlobalIndex> free_nodes;
    /// For each node of the level, its value in terms of the coefficients.
    std::vector<std::vector<Weighted<unsigned int>>> combinations;
    std::shared_ptr<const SparsePattern> pattern;
  };
} // namespace mlcontrol
