#include "mesh/cell_checks.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  void check_and_flatten(MacroCell &cell,
                         const CellShape &shape,
                         const double height,
                         const std::int64_t label)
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
        if (std::abs(cell.corners[v][2] - height) > 1e-6 * size + 1e-7 * std::abs(height))
          refuse("has z = " + format_number(cell.corners[v][2]) +
                 ", but a mesh of dimension 2 must lie in one plane z = " + format_number(height) +
                 ". Turn it into the x-y plane, or mesh the volume.");
        cell.corners[v][2] = 0;
      }

    // A straight angle at a corner is harmless, since no quadrature point lies there.
    const double negligible = 1e-12 * size * size * (shape.dim == 3 ? size : 1);
    const double volume =
      determinant(shape.jacobian(cell.corners, 0.5 * shape.vertex(shape.n_vertices - 1)));
    if (std::abs(volume) <= negligible)
      refuse(shape.dim == 2 ? "is degenerate: it has no area." :
                              "is degenerate: it has no volume.");
    for (unsigned int v = 0; !shape.is_simplex && v < shape.n_vertices; ++v)
      if (determinant(shape.jacobian(cell.corners, shape.vertex(v))) / volume < -1e-6)
        refuse("is degenerate: it is twisted or not convex.");
  }

  void check_neighbors(const MacroCell &cell,
                       const unsigned int face,
                       const MacroCell &other,
                       const std::size_t n_cells,
                       const CellShape &shape)
  {
    const Coordinates middle = center_of(cell.corners, shape.faces[face]);
    const Coordinates normal = shape.face_normal(cell.corners, face);
    const auto side = [&](const MacroCell &c) {
      return dot(shape.center(c.corners) - middle, normal) > 0;
    };
    if (n_cells > 2 || side(cell) == side(other))
      throw InputError("the mesh is degenerate: cells overlap or are inverted at the face near " +
                       format_point(middle, shape.dim) + ".");
  }

} // namespace mlcontrol
