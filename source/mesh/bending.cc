#include "mesh/bending.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    /// Near the vertices, the edges and the faces, and in the middle.
    bool is_valid(const Curves &curves, const MacroCell &cell, const CellShape &shape)
    {
      const Corners reference = shape.vertices();
      const Coordinates center = shape.center(reference);
      const double straight = determinant(shape.jacobian(cell.corners, center));
      std::set<VertexSet> entities;
      for (const PerVertex<VertexSet> &child : shape.children)
        entities.insert(child.begin(), child.begin() + shape.n_vertices);
      return std::all_of(entities.begin(), entities.end(), [&](const VertexSet entity) {
        const Coordinates unit = center + 0.98 * (center_of(reference, entity) - center);
        return determinant(curves.jacobian(cell, unit)) / straight > 0;
      });
    }

    /// An edge on the boundary or an interface may bend only within one flat part, whose unit
    /// normal it then has.
    struct SurfaceEdge
    {
      Coordinates normal;
      std::pair<int, std::optional<int>> part;
      bool may_slide = false;
    };
    using SurfaceEdges = std::map<Entity::Key, SurfaceEdge>;

    SurfaceEdges edges_of_surfaces(const CoarseMesh &mesh)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      SurfaceEdges edges;
      std::map<Entity::Key, unsigned int> n_faces;
      for (const SurfaceFace &surface : mesh.surfaces)
        {
          const MacroCell &cell = mesh.cells[surface.cell];
          const Coordinates normal = shape.face_normal(cell.corners, surface.face);
          const SurfaceEdge seen{1 / length(normal) * normal,
                                 {cell.parts[surface.face], surface.other_material}};
          for (const VertexSet edge : shape.edges)
            if ((edge & ~shape.faces[surface.face]) == 0)
              {
                const Entity::Key key = Entity(cell, edge).key();
                SurfaceEdge &known = edges.try_emplace(key, seen).first->second;
                known.may_slide = ++n_faces[key] == 2 && known.part == seen.part &&
                                  length(cross(known.normal, seen.normal)) < 1e-8;
              }
        }
      return edges;
    }

    /// A curve bulges through a thin cell unless the edges alongside it bend alike. False if none
    /// is free to.
    bool pass_bend_on(CoarseMesh &mesh, const MacroCell &cell, const SurfaceEdges &on_surfaces)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      bool has_changed = false;
      for (const VertexSet free : shape.edges)
        {
          const Entity edge(cell, free);
          const auto on_surface = on_surfaces.find(edge.key());
          if (mesh.curves.has(edge) ||
              (on_surface != on_surfaces.end() && !on_surface->second.may_slide))
            continue;
          const Coordinates along = edge.corners[1] - edge.corners[0];
          Coordinates sag{};
          double best = 0.5;
          for (const VertexSet set : shape.edges)
            {
              const Entity other(cell, set);
              const Coordinates chord = other.corners[1] - other.corners[0];
              const double share = std::pow(dot(along, chord) / dot(chord, chord), 2);
              const Coordinates own =
                mesh.curves.displacement(cell.key.root, center_of(shape.vertices(), set));
              if (const double likeness = std::min(share, 1 / share);
                  likeness > best && length(own) > 0)
                {
                  best = likeness;
                  sag = share * own;
                }
            }
          if (on_surface != on_surfaces.end())
            sag = sag - dot(sag, on_surface->second.normal) * on_surface->second.normal;
          if (length(sag) > 0)
            mesh.curves.fit(
              edge,
              [sag](const PerVertex<double> & /*weights*/, const Coordinates &guess) {
                return guess + sag;
              },
              2);
          has_changed = has_changed || length(sag) > 0;
        }
      return has_changed;
    }

    void give_up_on(CoarseMesh &mesh, const MacroCell &cell)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      for (const std::vector<VertexSet> *entities : {&shape.edges, &shape.faces})
        for (const VertexSet set : *entities)
          mesh.curves.straighten(Entity(cell, set));
    }

    /// Attaches the curves.
    void keep_cells_valid(CoarseMesh &mesh)
    {
      constexpr unsigned int most_layers = 100;
      const CellShape &shape = CellShape::of(mesh.shape);
      SurfaceEdges on_surfaces;
      std::optional<Coordinates> hopeless;
      for (unsigned int layer = 0;; ++layer)
        {
          mesh.curves.attach(mesh.shape, mesh.cells);
          std::vector<MacroCell> invalid;
          for (const MacroCell &cell : mesh.cells)
            if (mesh.curves.bend(cell.key.root) && !is_valid(mesh.curves, cell, shape))
              invalid.push_back(cell);
          if (invalid.empty())
            break;
          if (on_surfaces.empty())
            on_surfaces = edges_of_surfaces(mesh);
          bool has_changed = false;
          for (const MacroCell &cell : invalid)
            has_changed |=
              layer < most_layers && !hopeless && pass_bend_on(mesh, cell, on_surfaces);
          if (has_changed)
            continue;
          hopeless = hopeless.value_or(shape.center(invalid[0].corners));
          for (const MacroCell &cell : invalid)
            give_up_on(mesh, cell);
        }
      if (hopeless)
        mesh.remarks.warn(
          "cells such as the one near " + format_point(*hopeless, shape.dim) +
          " would fold over if they followed their curves, so they stay straight. Use smaller "
          "cells there (Gmsh: Mesh.HighOrderOptimize = 2).");
    }

    /// A quadrilateral that is cut from its lowest node gives its diagonal and its two triangles.
    std::vector<RawCurve> pieces_of(const RawCurve &face)
    {
      const unsigned int first =
        std::min_element(face.nodes.begin(), face.nodes.end()) - face.nodes.begin();
      std::vector<RawCurve> pieces;
      for (const std::vector<unsigned int> &own : std::vector<std::vector<unsigned int>>{
             {first, 3 - first}, {first, first ^ 1U, 3 - first}, {first, first ^ 2U, 3 - first}})
        {
          const auto placement = [&face, own](const PerVertex<double> &weights,
                                              const Coordinates &guess) {
            const CellShape &shape = CellShape::of(Shape::quadrilateral);
            Coordinates unit{};
            for (std::size_t v = 0; v < own.size(); ++v)
              unit = unit + weights[v] * shape.vertex(own[v]);
            return face.placement(shape.values(unit), guess);
          };
          RawCurve &piece = pieces.emplace_back(RawCurve{{}, placement, face.degree});
          for (const unsigned int v : own)
            piece.nodes.push_back(face.nodes[v]);
        }
      return pieces;
    }

    using Function = std::function<double(const Coordinates &)>;

    /// Newton's method for each function in turn. The size is that of the cells there.
    Coordinates project(Coordinates x, const std::vector<Function> &functions, const double size)
    {
      for (unsigned int round = 0; round < 100; ++round)
        {
          const Coordinates before = x;
          for (const Function &f : functions)
            {
              Coordinates gradient{};
              for (unsigned int d = 0; d < gradient.size(); ++d)
                {
                  Coordinates step{};
                  step[d] = 1e-5 * size;
                  gradient[d] = (f(x + step) - f(x - step)) / (2 * step[d]);
                }
              const double value = f(x);
              x = value == 0 ? x : x - value / dot(gradient, gradient) * gradient;
            }
          if (!(length(x - before) > 1e-11 * size))
            break;
        }
      return x;
    }

    /// The shapes that a vertex, an edge or a face must lie on.
    struct Constraints
    {
      Entity entity;
      double size = 0;
      std::set<const LevelSet *> shapes;
      Coordinates normal{};

      /// Of faces without a shape that meet it at an angle.
      std::vector<Function> planes;

      Coordinates place(const Coordinates &x, const double most_share, const unsigned int dim) const
      {
        std::vector<Function> functions = planes;
        for (const LevelSet *shape : shapes)
          functions.push_back(shape->function);
        const Coordinates result = project(x, functions, size);
        if (!(length(result - x) <= most_share * size))
          throw InputError(quote((*shapes.begin())->name) +
                           " does not lie where its formula is zero: at " + format_point(x, dim) +
                           " that is " + format_number((*shapes.begin())->function(x)) + ".");
        return result;
      }
    };

    /// Calls visit(vertices) for the vertices, the edges and the whole of a face.
    template <typename Visitor>
    void for_each_entity(const CellShape &shape, const unsigned int face, const Visitor &visit)
    {
      for (const unsigned int v : members(shape.faces[face]))
        visit(1U << v);
      for (const VertexSet edge : shape.edges)
        if ((edge & ~shape.faces[face]) == 0 && shape.dim == 3)
          visit(edge);
      visit(shape.faces[face]);
    }

    std::map<Entity::Key, Constraints> constraints_of(const CoarseMesh &mesh,
                                                      const std::vector<LevelSet> &shapes)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      const auto normal_of = [&](const SurfaceFace &surface) {
        const Coordinates normal =
          shape.face_normal(mesh.cells[surface.cell].corners, surface.face);
        return 1 / length(normal) * normal;
      };
      std::map<Entity::Key, Constraints> all;
      std::vector<bool> has_shape(mesh.surfaces.size());
      for (const LevelSet &level_set : shapes)
        for (const std::size_t s : level_set.surfaces)
          {
            has_shape[s] = true;
            const SurfaceFace &surface = mesh.surfaces[s];
            const Entity face(mesh.cells[surface.cell], shape.faces[surface.face]);
            for_each_entity(shape, surface.face, [&](const VertexSet set) {
              const Entity entity(mesh.cells[surface.cell], set);
              Constraints &own = all[entity.key()];
              own.entity = entity;
              own.size = std::max({own.size, length(face.corners[1] - face.corners[0]),
                                   length(face.corners[face.n_vertices - 1] - face.corners[0])});
              own.shapes.insert(&level_set);
              own.normal = normal_of(surface);
            });
          }
      for (std::size_t s = 0; s < mesh.surfaces.size(); ++s)
        if (const SurfaceFace &surface = mesh.surfaces[s]; !has_shape[s])
          for_each_entity(shape, surface.face, [&](const VertexSet set) {
            const Entity entity(mesh.cells[surface.cell], set);
            const auto own = all.find(entity.key());
            const Coordinates normal = normal_of(surface);
            if (own != all.end() && own->second.planes.empty() &&
                std::abs(dot(normal, own->second.normal)) < 0.85)
              own->second.planes.emplace_back(
                [normal, base = entity.corners[0]](const Coordinates &x) {
                  return dot(normal, x - base);
                });
          });
      return all;
    }
  } // namespace

  void follow_raw_curves(CoarseMesh &mesh,
                         const RawMesh &raw,
                         const std::vector<std::size_t> &old_numbers,
                         const double scale)
  {
    constexpr GlobalIndex unused = ~GlobalIndex(0);
    std::vector<GlobalIndex> numbers(raw.curves.empty() ? 0 : raw.points.size(), unused);
    for (std::size_t v = 0; !raw.curves.empty() && v < old_numbers.size(); ++v)
      numbers[old_numbers[v]] = v;
    const auto flattened = [&](Coordinates x) {
      x[2] = mesh.dim() == 2 ? 0 : x[2];
      return x;
    };
    const auto follow = [&](const RawCurve &curve) {
      Entity entity;
      for (const std::size_t node : curve.nodes)
        {
          entity.vertices[entity.n_vertices] = numbers[node];
          entity.corners[entity.n_vertices++] = flattened(raw.points[node]);
        }
      const auto placement = [&](const PerVertex<double> &weights, const Coordinates &guess) {
        return flattened(scale * curve.placement(weights, guess));
      };

      // A triangle of second order has nothing but its edges.
      if (std::count(entity.vertices.begin(), entity.vertices.end(), unused) == 0 &&
          (entity.n_vertices != 3 || curve.degree != 2))
        mesh.curves.fit(entity, placement, curve.degree);
    };
    for (const bool are_edges : {true, false})
      for (const auto &[key, curve] : raw.curves)
        if (!are_edges && key.size() == 4 && mesh.shape == Shape::tetrahedron)
          for (const RawCurve &piece : pieces_of(curve))
            follow(piece);
        else if ((key.size() == 2) == are_edges && !curve.follows_edges)
          follow(curve);
    keep_cells_valid(mesh);
  }

  void follow_level_sets(CoarseMesh &mesh, const std::vector<LevelSet> &shapes)
  {
    // The vertices move first, by as little as a file's rounding or as much as a tenth of a cell.
    std::map<Entity::Key, Constraints> all = constraints_of(mesh, shapes);
    std::map<GlobalIndex, Coordinates> moved;
    for (const auto &[key, own] : all)
      if (own.entity.n_vertices == 1)
        moved[key[0]] = own.place(own.entity.corners[0], 0.1, mesh.dim());
    for (const auto &[vertex, place] : moved)
      mesh.cells.points[vertex] = place;

    for (const bool are_edges : {true, false})
      for (auto &[key, own] : all)
        if (Entity &entity = own.entity;
            entity.n_vertices > 1 && (entity.n_vertices == 2) == are_edges)
          {
            for (unsigned int v = 0; v < entity.n_vertices; ++v)
              entity.corners[v] = moved[entity.vertices[v]];
            mesh.curves.fit(entity, [&, &constraints = own](const PerVertex<double> & /*weights*/,
                                                            const Coordinates &guess) {
              return constraints.place(guess, 0.5, mesh.dim());
            });
          }
    keep_cells_valid(mesh);
  }
} // namespace mlcontrol
