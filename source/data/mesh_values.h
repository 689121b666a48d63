#pragma once

#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /// Interpolates the values on a mesh's nodes, linearly in its cells. The mesh must outlive it.
  class MeshValues
  {
  public:
    explicit MeshValues(const CoarseMesh &mesh)
      : mesh(mesh)
    {
    }

    /// NaN outside the mesh. A cell's values go on a little beyond it, for a curved boundary.
    double value(const NodeField &field, unsigned int component, const Coordinates &x);

  private:
    bool move_to(const Coordinates &x);

    const CoarseMesh &mesh;

    /// Built when it is first needed.
    std::optional<SearchTree> tree;
    std::vector<std::size_t> candidates;

    /// Of the last point.
    std::size_t cell = 0;
    PerVertex<double> weights{};
  };
} // namespace mlcontrol
