#pragma once

#include "mesh/cell_shape.h"

#include <cstdint>
#include <map>

namespace mlcontrol
{
  enum class ElementKind
  {
    point,
    line,
    triangle,
    quadrilateral,
    tetrahedron,
    pyramid,
    prism,
    hexahedron
  };

  unsigned int dimension_of(ElementKind kind);
  unsigned int n_corners_of(ElementKind kind);

  /// Positions in an element's nodes, each face in cyclic order.
  const std::vector<std::vector<unsigned int>> &faces_of(ElementKind kind);

  struct RawElement
  {
    ElementKind kind;
    /// Its number in the file, for messages.
    std::int64_t label;
    /// Indices of the corners, in the cyclic order that Gmsh, VTK, UCD and Abaqus share.
    std::vector<std::size_t> nodes;
    std::vector<int> groups;
  };

  /// What a file or a generator gives, before any check.
  struct RawMesh
  {
    std::vector<Coordinates> points;
    std::vector<RawElement> elements;
    /// By dimension and number.
    std::map<std::pair<unsigned int, int>, std::string> group_names;
    bool had_higher_order = false;
  };

  /// Position v of deal.II's lexicographic order is this one in the cyclic order, and the reverse.
  constexpr PerVertex<unsigned int> cyclic_order = {0, 1, 3, 2, 4, 5, 7, 6};

  /**
   * Simplices that fill an element. Each is cut from its lowest node, and so is each face, which
   * makes the pieces of neighbours fit together.
   */
  std::vector<RawElement> split_into_simplices(const RawElement &element);
} // namespace mlcontrol
