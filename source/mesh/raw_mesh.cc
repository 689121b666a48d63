#include "mesh/raw_mesh.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    struct Topology
    {
      unsigned int dim;
      unsigned int n_corners;
      std::vector<std::vector<unsigned int>> faces;
    };

    /// Faces are in the order in which Abaqus numbers them.
    const Topology &topology(const ElementKind kind)
    {
      static const std::array<Topology, 8> table = {
        {{0, 1, {}},
         {1, 2, {{0}, {1}}},
         {2, 3, {{0, 1}, {1, 2}, {2, 0}}},
         {2, 4, {{0, 1}, {1, 2}, {2, 3}, {3, 0}}},
         {3, 4, {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}},
         {3, 5, {{0, 1, 2, 3}, {0, 4, 1}, {1, 4, 2}, {2, 4, 3}, {3, 4, 0}}},
         {3, 6, {{0, 1, 2}, {3, 5, 4}, {0, 3, 4, 1}, {1, 4, 5, 2}, {2, 5, 3, 0}}},
         {3,
          8,
          {{0, 1, 2, 3}, {4, 7, 6, 5}, {0, 4, 5, 1}, {1, 5, 6, 2}, {2, 6, 7, 3}, {3, 7, 4, 0}}}}};
      return table.at(static_cast<std::size_t>(kind));
    }
  } // namespace

  unsigned int dimension_of(const ElementKind kind)
  {
    return topology(kind).dim;
  }

  unsigned int n_corners_of(const ElementKind kind)
  {
    return topology(kind).n_corners;
  }

  ElementKind kind_with(const unsigned int dim, const std::size_t n_corners)
  {
    for (unsigned int i = 0;; ++i)
      if (const auto kind = ElementKind(i);
          dimension_of(kind) == dim && n_corners_of(kind) == n_corners)
        return kind;
  }

  const std::vector<std::vector<unsigned int>> &faces_of(const ElementKind kind)
  {
    return topology(kind).faces;
  }

  RawElement face_of(const RawElement &element, const unsigned int face)
  {
    const std::vector<unsigned int> &positions = faces_of(element.kind)[face];
    constexpr std::array<ElementKind, 4> kinds = {
      ElementKind::point, ElementKind::line, ElementKind::triangle, ElementKind::quadrilateral};
    RawElement result{kinds[positions.size() - 1], element.label, {}, {}};
    for (const unsigned int position : positions)
      result.nodes.push_back(element.nodes[position]);
    return result;
  }

  bool repeats_a_node(const RawElement &element)
  {
    for (auto node = element.nodes.begin(); node != element.nodes.end(); ++node)
      if (std::find(element.nodes.begin(), node, *node) != node)
        return true;
    return false;
  }

  std::vector<RawElement> split_into_simplices(const RawElement &element)
  {
    const unsigned int dim = dimension_of(element.kind);
    if (element.nodes.size() == dim + 1)
      return {element};

    const std::size_t apex = *std::min_element(element.nodes.begin(), element.nodes.end());
    std::vector<RawElement> simplices;
    for (unsigned int f = 0; f < faces_of(element.kind).size(); ++f)
      {
        const RawElement face = face_of(element, f);
        if (std::count(face.nodes.begin(), face.nodes.end(), apex) > 0)
          continue;
        for (RawElement &cone : split_into_simplices(face))
          {
            cone.kind = dim == 2 ? ElementKind::triangle : ElementKind::tetrahedron;
            cone.nodes.push_back(apex);
            cone.groups = element.groups;
            if (!repeats_a_node(cone))
              simplices.push_back(std::move(cone));
          }
      }
    return simplices;
  }
} // namespace mlcontrol
