#pragma once

#include "mesh/raw_mesh.h"

namespace mlcontrol
{
  struct AbaqusElementType
  {
    /// Nothing for masses, springs, rigid bodies and the like.
    std::optional<ElementKind> kind;
    std::size_t n_nodes = 0;
    bool is_axisymmetric = false;
    bool is_shell = false;
  };

  /// From a name such as CPS4R, S3, DC3D10 or T3D2, in lower case. Nothing if it is unknown.
  std::optional<AbaqusElementType> abaqus_element_type(const std::string &name);
} // namespace mlcontrol
