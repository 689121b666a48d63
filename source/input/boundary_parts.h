#pragma once

#include "mesh/coarse_mesh.h"

#include <set>

namespace mlcontrol
{
  /// What a list such as "left, 3", "all" or "others" selects.
  struct PartSelection
  {
    /// Throws InputError for a name or an id that the boundary does not have.
    PartSelection(const std::string &list, const CoarseMesh &mesh);

    /// Indices into CoarseMesh::parts.
    std::set<unsigned int> parts;
    bool has_others = false;

    /// One of its words stands for nothing but the axis of a body of revolution.
    bool names_axis = false;
  };

  /// The warning for a law that the user has put on the axis.
  std::string idle_on_axis(const std::string &place);

  /// Such as "left (0)".
  std::string describe_part(const CoarseMesh &mesh, unsigned int part);
} // namespace mlcontrol
