#pragma once

#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /// The values that a mesh file gives, at any point. The mesh must outlive it.
  class MeshValues
  {
  public:
    explicit MeshValues(const CoarseMesh &mesh)
      : mesh(mesh)
    {
    }

    /// Both are NaN outside the mesh. A cell's values go on a little beyond it, for a curved
    /// boundary. The first interpolates the corners and the nodes on the edges.
    double on_nodes(const Field &field, unsigned int component, const Coordinates &x);
    double on_cells(const Field &field, unsigned int component, const Coordinates &x);

  private:
    bool move_to(const Coordinates &x, bool follows_curves);

    /// What the nodes on an edge add to the value that its ends give.
    double along_edge(VertexSet edge, const Field &field, unsigned int component) const;

    const CoarseMesh &mesh;

    /// Built when it is first needed.
    std::optional<SearchTree> tree;
    std::vector<std::size_t> candidates;

    /// Of the last point.
    std::size_t cell = 0;
    PerVertex<double> weights{};
  };
} // namespace mlcontrol
