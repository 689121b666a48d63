#pragma once

#include "discretization/spaces/space.h"
#include "linear/sparse_rows.h"

namespace mlcontrol
{
  /// The local nodes of this rank's cells, component by component, and the vertices first.
  struct CellLayout
  {
    const Array<unsigned int> &nodes;
    unsigned int n_components;
    unsigned int n_nodes;
    unsigned int n_vertices;
  };

  struct Block
  {
    std::vector<unsigned int> nodes;

    /// The share of the block's solution that each node takes.
    std::vector<float> dampings;
  };

  /**
   * A block has the free nodes whose shape functions lie within the cells around a seed. Up to
   * degree 2 in 2D and 1 in 3D the seed is a cell. Above that, and with a pressure, it is a vertex.
   *
   * The rows are numbered as in the layout, which has this rank's cells and two more layers.
   * Collective.
   */
  std::vector<Block> find_blocks(const Space &space,
                                 const CellLayout &cells,
                                 SparseRows rows,
                                 const NodeExchange &layout);
} // namespace mlcontrol
