#include "mesh/box.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// The box's cells in one square or cube, as its corners in lexicographic numbering.
    std::vector<std::vector<unsigned int>> pieces(const Box &box)
    {
      if (!box.simplices)
        return {{cyclic_order.begin(), cyclic_order.begin() + (1U << box.dim)}};
      if (box.dim == 2)
        return {{0, 1, 2}, {3, 2, 1}};
      // Kuhn's tetrahedra: the six paths along the edges from the first corner to the last.
      return {{0, 1, 3, 7}, {0, 1, 5, 7}, {0, 2, 3, 7}, {0, 2, 6, 7}, {0, 4, 5, 7}, {0, 4, 6, 7}};
    }
  } // namespace

  RawMesh generate(const Box &box)
  {
    const std::vector<std::vector<unsigned int>> cells_of_a_cube = pieces(box);
    const ElementKind cell_kind = kind_with(box.dim, cells_of_a_cube[0].size());
    const ElementKind face_kind = kind_with(box.dim - 1, faces_of(cell_kind)[0].size());
    std::array<std::size_t, 4> stride = {1};
    for (unsigned int d = 0; d < box.dim; ++d)
      stride[d + 1] = stride[d] * (box.subdivisions[d] + 1);
    const auto step = [&](const std::size_t node, const unsigned int d) {
      return node % stride[d + 1] / stride[d];
    };

    RawMesh mesh;
    for (std::size_t node = 0; node < stride[box.dim]; ++node)
      {
        Coordinates point{};
        bool starts_a_cube = true;
        for (unsigned int d = 0; d < box.dim; ++d)
          {
            const double t =
              static_cast<double>(step(node, d)) / static_cast<double>(box.subdivisions[d]);
            point[d] = (1 - t) * box.lower[d] + t * box.upper[d];
            starts_a_cube = starts_a_cube && step(node, d) < box.subdivisions[d];
          }
        mesh.points.push_back(point);
        if (!starts_a_cube)
          continue;

        for (const std::vector<unsigned int> &corners : cells_of_a_cube)
          {
            RawElement cell{cell_kind, static_cast<std::int64_t>(mesh.elements.size()), {}, {}};
            for (const unsigned int c : corners)
              cell.nodes.push_back(node + (c & 1U) + (c >> 1 & 1U) * stride[1] +
                                   (c >> 2) * stride[2]);
            for (unsigned int side = 0; side < 2 * box.dim; ++side)
              {
                RawElement face{face_kind, 0, {}, {static_cast<int>(side)}};
                std::copy_if(cell.nodes.begin(), cell.nodes.end(), std::back_inserter(face.nodes),
                             [&](const std::size_t n) {
                               return step(n, side / 2) == side % 2 * box.subdivisions[side / 2];
                             });
                if (face.nodes.size() == n_corners_of(face.kind))
                  mesh.elements.push_back(face);
              }
            mesh.elements.push_back(cell);
          }
      }

    const std::vector<std::string> sides =
      box.dim == 2 ? std::vector<std::string>{"left", "right", "bottom", "top"} :
                     std::vector<std::string>{"left", "right", "front", "back", "bottom", "top"};
    for (unsigned int side = 0; side < sides.size(); ++side)
      mesh.group_names[{box.dim - 1, side}] = sides[side];
    return mesh;
  }
} // namespace mlcontrol
