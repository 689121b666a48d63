#pragma once

#include "discretization/engine/engine.h"

namespace mlcontrol
{
  /// The local node at a cell's vertex, in deal.II's order and with a positive orientation.
  using VertexNodes = std::function<unsigned int(std::size_t cell, unsigned int vertex)>;

  /**
   * Writes linear elements as release 1.0 did, and as its users' scripts read them: each node once,
   * in double precision, and the indicators on cells. DataOut does none of the three.
   */
  std::unique_ptr<FieldWriter> stream_fields(const Engine &engine,
                                             std::size_t n_cells,
                                             VertexNodes nodes,
                                             const Optimum &solution,
                                             const std::optional<ErrorEstimate> &estimate);
} // namespace mlcontrol
