#pragma once

#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /**
   * Finds the faces that have one cell, and sorts them into parts by the raw mesh's groups, whose
   * node indices the cells must still have. Throws InputError if cells overlap at a face.
   */
  void label_boundary(CoarseMesh &mesh, const RawMesh &raw);

  /// In 2D: moves the faces on x = 0 to CoarseMesh::axis_parts.
  void label_axis(CoarseMesh &mesh);
} // namespace mlcontrol
