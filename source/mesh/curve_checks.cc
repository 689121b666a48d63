#include "mesh/curve_checks.h"

#include "base/disjoint_sets.h"
#include "base/text.h"

#include <numeric>

namespace mlcontrol
{
  namespace
  {
    /// Faces that meet at less than the first are one facet. Gmsh gives a small circle seven edges.
    constexpr double flat_angle = 0.1 * M_PI / 180;
    constexpr double sharp_angle = 55 * M_PI / 180;

    /// A curve has at least so many facets in a row, and neighbours of like size.
    constexpr unsigned int least_facets = 4;
    constexpr double most_size_ratio = 3;

    struct Crease
    {
      std::array<std::size_t, 2> surfaces;
      double angle;
      Coordinates place;
    };

    /// Between straight faces of the boundary, or of one pair of materials.
    std::vector<Crease> find_creases(const CoarseMesh &mesh)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      const auto outward = [&](const std::size_t s) {
        const Corners &x = mesh.cells[mesh.surfaces[s].cell].corners;
        const unsigned int face = mesh.surfaces[s].face;
        const Coordinates n = shape.face_normal(x, face);
        return std::copysign(1., dot(n, center_of(x, shape.faces[face]) - shape.center(x))) * n;
      };
      std::map<std::tuple<Entity::Key, int, std::optional<int>>, std::size_t> open;
      std::vector<Crease> creases;
      for (std::size_t s = 0; s < mesh.surfaces.size(); ++s)
        {
          const auto &[c, face, other_material, groups, body] = mesh.surfaces[s];
          const MacroCell &cell = mesh.cells[c];
          std::vector<VertexSet> rims;
          bool is_bent = false;
          for (const VertexSet edge : shape.edges)
            if ((edge & ~shape.faces[face]) == 0)
              {
                is_bent = is_bent || mesh.curves.has(Entity(cell, edge));
                rims.push_back(shape.dim == 3 ? edge : edge & (edge - 1));
                if (shape.dim == 2)
                  rims.push_back(edge ^ rims[0]);
              }
          if (is_bent || other_material == cell.material)
            continue;
          for (const VertexSet rim : rims)
            if (const auto [first, is_new] = open.try_emplace(
                  {Entity(cell, rim).key(), other_material ? cell.material : 0, other_material}, s);
                !is_new)
              {
                const Coordinates a = outward(s);
                const Coordinates b = outward(first->second);
                creases.push_back({{s, first->second},
                                   std::atan2(length(cross(a, b)), dot(a, b)),
                                   center_of(cell.corners, rim)});
              }
        }
      return creases;
    }
  } // namespace

  void warn_of_straightened_curves(CoarseMesh &mesh)
  {
    const std::size_t n = mesh.surfaces.size();
    std::vector<Crease> creases = find_creases(mesh);
    DisjointSets facets(n);
    for (const Crease &crease : creases)
      if (crease.angle < flat_angle)
        facets.join(crease.surfaces[0], crease.surfaces[1]);
    std::vector<double> sizes(n);
    for (std::size_t s = 0; s < n; ++s)
      sizes[facets.of(s)] +=
        length(CellShape::of(mesh.shape)
                 .face_normal(mesh.cells[mesh.surfaces[s].cell].corners, mesh.surfaces[s].face));

    DisjointSets curves(n);
    creases.erase(std::remove_if(creases.begin(), creases.end(),
                                 [&](const Crease &crease) {
                                   const auto [small, large] =
                                     std::minmax(sizes[facets.of(crease.surfaces[0])],
                                                 sizes[facets.of(crease.surfaces[1])]);
                                   return crease.angle < flat_angle || crease.angle > sharp_angle ||
                                          large > most_size_ratio * small;
                                 }),
                  creases.end());
    for (const Crease &crease : creases)
      curves.join(facets.of(crease.surfaces[0]), facets.of(crease.surfaces[1]));
    std::vector<unsigned int> n_facets(n);
    for (std::size_t s = 0; s < n; ++s)
      n_facets[curves.of(s)] += facets.of(s) == s ? 1 : 0;

    const Crease *worst = nullptr;
    for (const Crease &crease : creases)
      if (n_facets[curves.of(facets.of(crease.surfaces[0]))] >= least_facets &&
          (worst == nullptr || crease.angle > worst->angle))
        worst = &crease;
    if (worst == nullptr)
      return;

    // A regular polygon lacks θ²/6 of its circle.
    mesh.remarks.warn(
      std::string(mesh.surfaces[worst->surfaces[0]].other_material ? "an interface" :
                                                                     "the boundary") +
      " near " + format_point(worst->place, mesh.dim()) +
      " looks curved, but the mesh has straight edges, and refinement does not "
      "mend that. What the curve encloses is about " +
      format_number(100 * worst->angle * worst->angle / 6, 2) +
      "% off, and J may be off by several times as much. Save the mesh with second-order cells "
      "(Gmsh: -order 2), or give "
      "Mesh/Boundary shape. If the corners are meant, set Mesh/Follow curves = false.");
  }
} // namespace mlcontrol
