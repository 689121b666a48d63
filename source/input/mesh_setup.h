#pragma once

#include "input/parameters.h"
#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  /// From Mesh/File or the box. Throws InputError.
  CoarseMesh make_mesh(const internal::Parameters &parameters);

  /// Numbers such as "0.5, 2", as many as the dimension.
  Coordinates parse_point(const std::string &text, unsigned int dim);

  /// Throws InputError.
  MeshOptions mesh_options(const internal::Parameters &parameters);
} // namespace mlcontrol
