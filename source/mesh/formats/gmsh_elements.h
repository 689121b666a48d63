#pragma once

#include "mesh/raw_mesh.h"

namespace mlcontrol
{
  struct GmshElement
  {
    ElementKind kind;
    unsigned int order;
    std::size_t n_nodes;
  };

  /// By Gmsh's number for it; null for polygons and other special ones.
  const GmshElement *find_gmsh_element(std::int64_t type);
} // namespace mlcontrol
