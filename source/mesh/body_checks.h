#pragma once

#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /**
   * Looks just inside and just outside each face of the boundary. Throws InputError if bodies
   * overlap, and remarks on a boundary that has cells on both sides.
   */
  void check_bodies(CoarseMesh &mesh);
} // namespace mlcontrol
