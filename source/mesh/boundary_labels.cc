#include "mesh/boundary_labels.h"

#include "base/memory.h"
#include "base/text.h"
#include "mesh/cell_checks.h"
#include "mesh/entity_directory.h"

#include <algorithm>
#include <numeric>

namespace mlcontrol
{
  namespace
  {
    using Groups = std::set<int>;

    /// A face's sorted vertices. A file of at most 1 GB cannot have too many for that.
    using FaceKey = std::array<std::uint32_t, 4>;
    constexpr std::uint32_t no_vertex = ~0U;

    struct Side
    {
      FaceKey key;
      std::uint32_t cell;
      std::uint32_t face;
    };

    /// All faces of all cells, with equal ones side by side.
    class Sides
    {
    public:
      Sides(const CoarseMesh &mesh, const std::size_t n_points)
        : starts(n_points + 2)
      {
        // A counting sort by the first vertex leaves only short runs to sort.
        const CellShape &shape = CellShape::of(mesh.shape);
        const auto for_each_side = [&](const auto &visit) {
          for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
            {
              PerVertex<GlobalIndex> vertices;
              for (unsigned int v = 0; v < shape.n_vertices; ++v)
                vertices[v] = mesh.cells.vertex(c, v);
              for (std::uint32_t face = 0; face < shape.faces.size(); ++face)
                visit(Side{entity_key<FaceKey>(vertices, shape.faces[face]), c, face});
            }
        };
        for_each_side([&](const Side &side) { ++starts[side.key[0] + 2]; });
        std::partial_sum(starts.begin(), starts.end(), starts.begin());
        reserve_large(all, starts.back());
        all.resize(starts.back());
        for_each_side([&](const Side &side) { all[starts[side.key[0] + 1]++] = side; });
        for (std::size_t v = 0; v < n_points; ++v)
          std::sort(all.data() + starts[v], all.data() + starts[v + 1], by_key);
      }

      bool has(const FaceKey &key) const
      {
        return std::binary_search(all.data() + starts[key[0]], all.data() + starts[key[0] + 1],
                                  Side{key, 0, 0}, by_key);
      }

      std::vector<Side> all;

    private:
      static bool by_key(const Side &a, const Side &b) { return a.key < b.key; }

      std::vector<std::size_t> starts;
    };

    /// In the order of the cells. Notes the inner faces that are between materials or in groups.
    std::vector<Side> boundary_sides(CoarseMesh &mesh,
                                     const std::vector<Side> &sides,
                                     const std::map<FaceKey, Groups> &tagged)
    {
      std::vector<Side> boundary;
      for (std::size_t first = 0, end = 0; first < sides.size(); first = end)
        {
          while (end < sides.size() && sides[end].key == sides[first].key)
            ++end;
          const Side &side = sides[first];
          if (end - first == 1)
            {
              boundary.push_back(side);
              continue;
            }
          const auto [own, other] =
            std::minmax(side, sides[first + 1], [&](const Side &a, const Side &b) {
              return mesh.cells.materials[a.cell] < mesh.cells.materials[b.cell];
            });
          check_neighbors(mesh.cells[own.cell], own.face, mesh.cells[other.cell], end - first,
                          CellShape::of(mesh.shape));
          const auto tags = tagged.find(side.key);
          const int other_material = mesh.cells.materials[other.cell];
          if (tags != tagged.end())
            mesh.surfaces.push_back(
              {own.cell, own.face, other_material, {tags->second.begin(), tags->second.end()}});
          else if (other_material != mesh.cells.materials[own.cell])
            mesh.surfaces.push_back({own.cell, own.face, other_material, {}});
        }
      std::sort(boundary.begin(), boundary.end(), [](const Side &a, const Side &b) {
        return std::tie(a.cell, a.face) < std::tie(b.cell, b.face);
      });
      return boundary;
    }

    /// Notes which groups have faces at all, and warns of faces that no cell has.
    std::map<FaceKey, Groups>
    tagged_faces(CoarseMesh &mesh, const RawMesh &raw, const Sides &sides, Groups &with_faces)
    {
      std::map<FaceKey, Groups> tagged;
      const RawElement *stray = nullptr;
      for (const RawElement &element : raw.elements)
        if (dimension_of(element.kind) + 1 == mesh.dim() && !element.groups.empty() &&
            !repeats_a_node(element))
          {
            const FaceKey key =
              entity_key<FaceKey>(element.nodes, (1U << element.nodes.size()) - 1);
            with_faces.insert(element.groups.begin(), element.groups.end());
            if (sides.has(key))
              tagged[key].insert(element.groups.begin(), element.groups.end());
            else
              stray = &element;
          }
      if (stray != nullptr)
        mesh.remarks.warn("element " + std::to_string(stray->label) + " near " +
                          format_point(raw.points[stray->nodes[0]], mesh.dim()) +
                          " is in a group, but is no cell and no face of one, so it is left out. "
                          "If a body is missing, put it in a physical group.");
      return tagged;
    }

    void explain_void_groups(CoarseMesh &mesh, const RawMesh &raw, const Groups &with_faces)
    {
      Groups on_boundary;
      for (const std::vector<int> &ids : mesh.parts)
        on_boundary.insert(ids.begin(), ids.end());
      for (const auto &[id, name] : mesh.boundary_names)
        if (on_boundary.count(id) == 0)
          mesh.void_groups[id] = raw.node_sets.count(id) > 0 ?
                                   "is a set of nodes that holds no whole face of the boundary." :
                                 with_faces.count(id) > 0 ?
                                   "names interior or loose faces only, which take no condition." :
                                   "is a group without faces in the mesh file.";
      for (const auto &[id, cause] : mesh.void_groups)
        if (raw.node_sets.count(id) == 0 && with_faces.count(id) == 0)
          mesh.remarks.warn(quote(mesh.boundary_names.at(id)) + " " + cause +
                            " (Gmsh: format 2 with Mesh.SaveAll drops all groups.)");
    }
  } // namespace

  void label_boundary(CoarseMesh &mesh, const RawMesh &raw)
  {
    const Sides sides(mesh, raw.points.size());
    Groups with_faces;
    const std::map<FaceKey, Groups> tagged = tagged_faces(mesh, raw, sides, with_faces);

    std::vector<std::vector<int>> sets_at(raw.node_sets.empty() ? 0 : raw.points.size());
    for (const auto &[id, nodes] : raw.node_sets)
      for (const std::size_t node : nodes)
        sets_at[node].push_back(id);

    std::map<Groups, int> parts;
    for (const Side &side : boundary_sides(mesh, sides.all, tagged))
      {
        // A face that is only in sets of nodes keeps the number 0 too.
        const auto tags = tagged.find(side.key);
        Groups ids = tags == tagged.end() ? Groups{0} : tags->second;
        for (const int id : sets_at.empty() ? std::vector<int>() : sets_at[side.key[0]])
          if (std::all_of(side.key.begin(), side.key.end(), [&](const std::uint32_t v) {
                return v == no_vertex ||
                       std::binary_search(sets_at[v].begin(), sets_at[v].end(), id);
              }))
            ids.insert(id);
        const auto [entry, is_new] = parts.try_emplace(ids, parts.size());
        if (is_new)
          mesh.parts.emplace_back(ids.begin(), ids.end());
        mesh.cells.part(side.cell, side.face) = entry->second;
        mesh.surfaces.push_back({side.cell, side.face, std::nullopt, {}});
      }
    explain_void_groups(mesh, raw, with_faces);
  }

  void label_axis(CoarseMesh &mesh)
  {
    const double tolerance = 1e-9 * mesh.bounding_box()[1][0];
    std::map<int, int> twins;
    for (const SurfaceFace &surface : mesh.surfaces)
      {
        int &part = mesh.cells.part(surface.cell, surface.face);
        const Entity edge(mesh.cells[surface.cell], CellShape::of(mesh.shape).faces[surface.face]);
        if (part == MacroCell::interior ||
            std::max(edge.corners[0][0], edge.corners[1][0]) > tolerance)
          continue;
        const auto [twin, is_new] = twins.try_emplace(part, mesh.parts.size());
        if (is_new)
          mesh.parts.push_back(std::vector(mesh.parts[part]));
        mesh.axis_parts.insert(part = twin->second);
      }

    // A part that lay wholly on the axis has no face left, and needs no condition either.
    for (const auto &[part, twin] : twins)
      if (std::none_of(mesh.surfaces.begin(), mesh.surfaces.end(),
                       [&, old = part](const SurfaceFace &surface) {
                         return mesh.cells.part(surface.cell, surface.face) == old;
                       }))
        mesh.axis_parts.insert(part);
  }
} // namespace mlcontrol
