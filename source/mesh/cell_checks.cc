#include "mesh/cell_checks.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <map>

namespace mlcontrol
{
  void check_and_flatten(MacroCell &cell, const CellShape &shape, const std::int64_t label)
  {
    const auto refuse = [&](const std::string &cause) {
      throw InputError("element " + std::to_string(label) + " near " +
                       format_point(shape.center(cell.corners), shape.dim) + " " + cause);
    };

    double size = 0;
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      for (unsigned int w = 0; w < v; ++w)
        {
          if (cell.corners[v] == cell.corners[w])
            refuse("is degenerate: two of its corners coincide.");
          size = std::max(size, length(cell.corners[v] - cell.corners[w]));
        }
    if (!(size > 1e-40 && size < 1e40))
      refuse("is degenerate: its size is outside the range from 1e-40 to 1e40.");

    for (unsigned int v = 0; shape.dim == 2 && v < shape.n_vertices; ++v)
      {
        if (std::abs(cell.corners[v][2]) > 1e-6 * size)
          refuse("has z = " + format_number(cell.corners[v][2]) +
                 ", but a mesh of dimension 2 must lie in the plane z = 0.");
        cell.corners[v][2] = 0;
      }

    // A straight angle at a corner is harmless, since no quadrature point lies there.
    const double negligible = 1e-12 * std::pow(size, shape.dim);
    const double volume =
      determinant(shape.jacobian(cell.corners, 0.5 * shape.vertex(shape.n_vertices - 1)));
    if (std::abs(volume) <= negligible)
      refuse(shape.dim == 2 ? "is degenerate: it has no area." :
                              "is degenerate: it has no volume.");
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      if (determinant(shape.jacobian(cell.corners, shape.vertex(v))) / volume < -1e-6)
        refuse("is degenerate: it is twisted or not convex.");
  }

  void check_neighbors(const MacroCell &cell,
                       const unsigned int face,
                       const std::vector<const MacroCell *> &others,
                       const CellShape &shape)
  {
    if (others.empty())
      return;
    const Coordinates middle = center_of(cell.corners, shape.faces[face]);
    const Coordinates normal = shape.face_normal(cell.corners, face);
    const auto side = [&](const MacroCell &c) {
      return dot(shape.center(c.corners) - middle, normal) > 0;
    };
    if (others.size() > 1 || side(cell) == side(*others[0]))
      throw InputError("the mesh is degenerate: cells overlap or are inverted at the face near " +
                       format_point(middle, shape.dim) + ".");
  }

  std::optional<Coordinates> find_seam(const std::vector<MacroCell> &cells, const CellShape &shape)
  {
    std::map<Coordinates, GlobalIndex> vertex_at;
    for (const MacroCell &cell : cells)
      for (unsigned int face = 0; face < shape.faces.size(); ++face)
        if (cell.parts[face] != MacroCell::interior)
          for (const unsigned int v : members(shape.faces[face]))
            if (vertex_at.try_emplace(cell.corners[v], cell.vertices[v]).first->second !=
                cell.vertices[v])
              return cell.corners[v];
    return std::nullopt;
  }
} // namespace mlcontrol
