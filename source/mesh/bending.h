#pragma once

#include "mesh/coarse_mesh.h"

/// Gives a coarse mesh its Curves, and keeps its cells valid.
namespace mlcontrol
{
  /// `old_numbers` are the raw nodes of the mesh's vertices, and `scale` is still to be applied to
  /// the curves.
  void follow_raw_curves(CoarseMesh &mesh,
                         const RawMesh &raw,
                         const std::vector<std::size_t> &old_numbers,
                         double scale);

  /// Some of CoarseMesh::surfaces, which lie where a function is zero.
  struct LevelSet
  {
    std::string name;
    std::vector<std::size_t> surfaces;
    std::function<double(const Coordinates &)> function;
  };

  /// Throws InputError if their vertices are not near those zeros.
  void follow_level_sets(CoarseMesh &mesh, const std::vector<LevelSet> &shapes);
} // namespace mlcontrol
