#include "mesh/body_checks.h"

#include "base/disjoint_sets.h"
#include "base/text.h"
#include "mesh/point_finder.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// Bodies that meet along a curve cut into each other a little, and only touch.
    constexpr double inward_share = 0.4;
    constexpr double least_overlap = 0.05;
    constexpr double outward_share = 1e-4;

    struct Probe
    {
      std::size_t cell;
      unsigned int face;
      bool is_inside;
    };

    /// The least distance of a point from the faces, on the reference cell.
    double depth_of(const CellShape &shape, const PerVertex<double> &weights)
    {
      double depth = 1;
      for (const VertexSet face : shape.faces)
        {
          double distance = 1;
          for (const unsigned int v : members(face))
            distance -= weights[v];
          depth = std::min(depth, distance);
        }
      return depth;
    }

    bool has_boundary_face_at(const MacroCell &cell, const CellShape &shape, const Coordinates &x)
    {
      const double size = length(x - shape.center(cell.corners));
      for (unsigned int face = 0; face < shape.faces.size(); ++face)
        if (cell.parts[face] != MacroCell::interior &&
            length(center_of(cell.corners, shape.faces[face]) - x) < 1e-3 * size)
          return true;
      return false;
    }

    /// The first places of each kind at which the boundary has cells on both sides.
    struct Contacts
    {
      std::optional<Coordinates> of_bodies;
      std::optional<Coordinates> hanging_node;
      std::optional<Coordinates> slit;

      void remark(Remarks &remarks, const unsigned int dim) const
      {
        if (of_bodies)
          remarks.warn(
            "two bodies touch near " + format_point(*of_bodies, dim) +
            " without sharing nodes, so nothing passes between them. Join them before meshing "
            "(Gmsh: BooleanFragments or Coherence; Abaqus: merge the instances).");
        if (hanging_node)
          remarks.warn(
            "the cells near " + format_point(*hanging_node, dim) +
            " touch, but their faces do not match, as at a hanging node, so a slit runs between "
            "them. Make the mesh conforming, and leave local refinement to Mesh/Adaptivity.");
        if (slit)
          remarks.notice(
            "the nodes near " + format_point(*slit, dim) +
            " are doubled, so a boundary runs between the cells there. Unless that is a "
            "slit, merge the nodes (Gmsh: Coherence).");
      }
    };
  } // namespace

  void check_bodies(CoarseMesh &mesh)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    std::vector<Probe> probes;
    std::vector<Bounds> places;
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int face = 0; face < shape.faces.size(); ++face)
        for (const double share : {inward_share, -outward_share})
          if (mesh.cells.part(c, face) != MacroCell::interior)
            {
              const MacroCell cell = mesh.cells[c];
              const Coordinates middle = center_of(cell.corners, shape.faces[face]);
              const Coordinates x = middle + share * (shape.center(cell.corners) - middle);
              probes.push_back({c, face, share > 0});
              places.push_back({x, x});
            }

    const SearchTree tree(places);
    DisjointSets bodies(mesh.n_vertices);
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      for (unsigned int v = 1; v < shape.n_vertices; ++v)
        bodies.join(mesh.cells.vertex(c, v), mesh.cells.vertex(c, 0));
    const auto body_of = [&](const std::size_t cell) {
      return bodies.of(mesh.cells.vertex(cell, 0));
    };
    for (SurfaceFace &surface : mesh.surfaces)
      surface.body = body_of(surface.cell);

    Contacts contacts;
    std::vector<std::size_t> found;
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        // Neighbours in the list are neighbours in space, and most are far from any boundary.
        if (c % cells_per_run == 0)
          tree.find_touching(box_of_run(mesh, c), found);
        if (found.empty())
          continue;
        const MacroCell cell = mesh.cells[c];
        const Bounds box = bounds_of(cell.corners.data(), shape.n_vertices);
        for (const std::size_t p : found)
          {
            if (!holds(box, places[p][0]))
              continue;
            const Probe &probe = probes[p];
            const auto weights =
              probe.cell == c ? std::nullopt : shape.locate(cell.corners, places[p][0]);
            if (!weights)
              continue;
            if (probe.is_inside && depth_of(shape, *weights) > least_overlap)
              throw InputError("cells overlap near " + format_point(places[p][0], shape.dim) +
                               ". Cut the bodies against each other before meshing (Gmsh: "
                               "BooleanFragments).");
            const Coordinates x =
              center_of(mesh.cells[probe.cell].corners, shape.faces[probe.face]);
            std::optional<Coordinates> &kind =
              body_of(c) != body_of(probe.cell)    ? contacts.of_bodies :
              has_boundary_face_at(cell, shape, x) ? contacts.slit :
                                                     contacts.hanging_node;
            kind = kind.value_or(x);
          }
      }
    contacts.remark(mesh.remarks, shape.dim);
  }
} // namespace mlcontrol
