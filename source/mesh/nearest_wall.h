#pragma once

#include "mesh/point_finder.h"

namespace mlcontrol
{
  /**
   * The nearest point on the boundary of some cells, if that is what a point outside them means:
   * if it lies on the curve that straight faces stand for, or its digits were rounded.
   */
  std::optional<MeshPoint> nearest_wall(const CoarseMesh &mesh,
                                        const std::vector<std::size_t> &cells,
                                        const Coordinates &point);
} // namespace mlcontrol
