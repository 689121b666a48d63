#pragma once

#include "mesh/raw_mesh.h"

namespace mlcontrol
{
  struct Box
  {
    unsigned int dim = 2;
    bool simplices = false;
    Coordinates lower{};
    Coordinates upper{};
    std::array<std::size_t, 3> subdivisions{};
  };

  /// A grid of the box, with named sides. Simplices are two to a square or six to a cube.
  RawMesh generate(const Box &box);
} // namespace mlcontrol
