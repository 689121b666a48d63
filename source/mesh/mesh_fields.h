#pragma once

#include "mesh/raw_mesh.h"

namespace mlcontrol
{
  /// The values that a mesh file gives, by the coarse mesh's own numbers.
  struct MeshFields
  {
    /// `old_numbers` are the raw nodes of the mesh's vertices.
    void take_node_values(const RawMesh &raw, const std::vector<std::size_t> &old_numbers);

    /// `labels` are those of the cells' elements.
    void take_cell_values(const RawMesh &raw, const std::vector<std::int64_t> &labels);

    bool empty() const { return on_nodes.empty() && on_cells.empty(); }

    /// The rows of the first are the vertices, and then the nodes on edges.
    std::map<std::string, Field> on_nodes;
    std::map<std::string, Field> on_cells;

    /// Its share of the way from the edge's lower vertex, and its row.
    struct EdgeNode
    {
      double share;
      std::size_t row;
    };

    /// By the ends of the edges, the lower one first.
    std::map<std::array<std::size_t, 2>, std::vector<EdgeNode>> edge_nodes;

    void transcribe(Transcript &pass) { pass(on_nodes, on_cells, edge_nodes); }
  };
} // namespace mlcontrol
