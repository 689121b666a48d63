#include "mesh/nearest_wall.h"

#include "mesh/coarse_mesh.h"

namespace mlcontrol
{
  namespace
  {
    /// Of a segment, or of a triangle: the shares of its corners in the point that is nearest to x.
    Coordinates nearest_shares(const std::array<Coordinates, 3> &corners, const Coordinates &x)
    {
      const Coordinates normal = cross(corners[1] - corners[0], corners[2] - corners[0]);
      Coordinates best{};
      for (unsigned int v = 0; v < 3; ++v)
        best[v] = dot(normal, cross(corners[(v + 1) % 3] - x, corners[(v + 2) % 3] - x)) /
                  dot(normal, normal);
      if (best[0] >= 0 && best[1] >= 0 && best[2] >= 0)
        return best;

      double least = std::numeric_limits<double>::infinity();
      for (unsigned int v = 0; v < 3; ++v)
        {
          const Coordinates along = corners[(v + 1) % 3] - corners[v];
          const double t = std::clamp(dot(x - corners[v], along) / dot(along, along), 0., 1.);
          if (const double distance = length(corners[v] + t * along - x); distance < least)
            {
              least = distance;
              best = {};
              best[v] = 1 - t;
              best[(v + 1) % 3] = t;
            }
        }
      return best;
    }

    struct WallFace
    {
      std::size_t cell;
      unsigned int face;
      MeshPoint nearest = {};
      double distance = std::numeric_limits<double>::infinity();
    };

    /// A quadrilateral counts as two triangles.
    void approach(WallFace &wall, const CoarseMesh &mesh, const Coordinates &point)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      const MacroCell cell = mesh.cells[wall.cell];
      const std::vector<unsigned int> v = members(shape.faces[wall.face]);
      for (std::size_t first = 0; first == 0 || first + 2 < v.size(); ++first)
        {
          const std::array<unsigned int, 3> own = {v[first], v[first + 1],
                                                   v[std::min(first + 2, v.size() - 1)]};
          Coordinates shift{};
          for (unsigned int round = 0; round < (mesh.curves.bend(wall.cell) ? 5 : 1); ++round)
            {
              const Coordinates shares = nearest_shares(
                {cell.corners[own[0]], cell.corners[own[1]], cell.corners[own[2]]}, point - shift);
              Coordinates unit{};
              for (unsigned int i = 0; i < own.size(); ++i)
                unit = unit + shares[i] * shape.vertex(own[i]);
              const Coordinates straight = shape.map(cell.corners, shape.values(unit));
              shift = mesh.curves.displacement(wall.cell, unit);
              if (const double distance = length(straight + shift - point);
                  distance < wall.distance)
                {
                  wall.nearest = {straight + shift, straight, cell.key.root, unit};
                  wall.distance = distance;
                }
            }
        }
    }
  } // namespace

  std::optional<MeshPoint> nearest_wall(const CoarseMesh &mesh,
                                        const std::vector<std::size_t> &cells,
                                        const Coordinates &point)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    std::vector<WallFace> walls;
    for (const std::size_t c : cells)
      for (unsigned int face = 0; face < shape.faces.size(); ++face)
        if (mesh.cells.part(c, face) != MacroCell::interior)
          approach(walls.emplace_back(WallFace{c, face}), mesh, point);
    const auto best =
      std::min_element(walls.begin(), walls.end(),
                       [](const auto &a, const auto &b) { return a.distance < b.distance; });
    if (best == walls.end())
      return std::nullopt;

    // Three digits of the body's size.
    double tolerance = 5e-4 * length(mesh.bounding_box()[1] - mesh.bounding_box()[0]);

    // An arc whose chords of the length h meet at the angle θ lies hθ/8 beyond them, and a sphere a
    // third more. Corners are sharper than a circle of seven edges.
    constexpr double sharp_angle = 55 * M_PI / 180;
    const auto entity = [&](const WallFace &wall) {
      return Entity(mesh.cells[wall.cell], shape.faces[wall.face]);
    };
    const auto normal = [&](const WallFace &wall) {
      return shape.face_normal(mesh.cells[wall.cell].corners, wall.face);
    };
    const Entity own = entity(*best);
    double size = 0;
    for (unsigned int v = 0; v < own.n_vertices; ++v)
      size = std::max(size, length(own.corners[v] - own.corners[own.n_vertices - 1 - v]));
    for (const WallFace &wall : walls)
      if (const Entity other = entity(wall);
          !mesh.curves.bend(best->cell) &&
          std::find_first_of(own.vertices.begin(), own.vertices.begin() + own.n_vertices,
                             other.vertices.begin(), other.vertices.begin() + other.n_vertices) !=
            own.vertices.begin() + own.n_vertices)
        if (const double angle = std::atan2(length(cross(normal(*best), normal(wall))),
                                            std::abs(dot(normal(*best), normal(wall))));
            angle < sharp_angle)
          tolerance = std::max(tolerance, size * angle / 4);
    return best->distance <= tolerance ? std::optional(best->nearest) : std::nullopt;
  }
} // namespace mlcontrol
