#include "mesh/coarse_mesh.h"

#include "base/text.h"
#include "mesh/cell_checks.h"
#include "mesh/entity_directory.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <set>
#include <unordered_set>

namespace mlcontrol
{
  namespace
  {
    using Groups = std::set<int>;
    template <typename T>
    using EntityMap = std::unordered_map<EntityKey, T, EntityHash>;

    EntityKey key_of(const RawElement &element)
    {
      PerVertex<GlobalIndex> nodes{};
      std::copy(element.nodes.begin(), element.nodes.end(), nodes.begin());
      return entity_key(nodes, (1U << element.nodes.size()) - 1);
    }

    void check_dimension(const RawMesh &raw, const unsigned int dim)
    {
      unsigned int highest = 0;
      for (const RawElement &element : raw.elements)
        highest = std::max(highest, dimension_of(element.kind));
      if (highest < 2)
        throw InputError("the mesh has no cells. Gmsh saves only what is in a physical group, if "
                         "there is any: put the surfaces or volumes in one.");
      if (highest != dim)
        throw InputError("the mesh has dimension " + std::to_string(highest) +
                         ", but Dimension is " + std::to_string(dim) + ".");
    }

    /// The cells' one shape, after splitting them into simplices if they have several.
    Shape unify_cells(RawMesh &raw, const unsigned int dim, std::vector<std::string> &notices)
    {
      std::set<ElementKind> kinds;
      for (const RawElement &element : raw.elements)
        if (dimension_of(element.kind) == dim)
          kinds.insert(element.kind);
      if (kinds == std::set{dim == 2 ? ElementKind::quadrilateral : ElementKind::hexahedron})
        return dim == 2 ? Shape::quadrilateral : Shape::hexahedron;

      if (kinds != std::set{dim == 2 ? ElementKind::triangle : ElementKind::tetrahedron})
        {
          notices.emplace_back(
            dim == 2 ?
              "the mesh has mixed cell types; its quadrilaterals were split into triangles." :
              "the mesh has mixed cell types or prisms; its cells were split into tetrahedra.");
          std::vector<RawElement> simplices;
          for (const RawElement &element : raw.elements)
            for (RawElement &simplex : split_into_simplices(element))
              simplices.push_back(std::move(simplex));
          raw.elements = std::move(simplices);
        }
      return dim == 2 ? Shape::triangle : Shape::tetrahedron;
    }

    /// Bey's rule cuts along the line from edge 02 to edge 13, which should be the shortest of
    /// three.
    void choose_diagonal(MacroCell &cell)
    {
      for (const unsigned int v : {1, 3})
        {
          const Corners &x = cell.corners;
          if (length(x[0] + x[v] - x[2] - x[4 - v]) < 0.999 * length(x[0] + x[2] - x[1] - x[3]))
            {
              std::swap(cell.corners[2], cell.corners[v]);
              std::swap(cell.vertices[2], cell.vertices[v]);
            }
        }
    }

    MacroCell make_cell(const RawElement &element,
                        const std::vector<Coordinates> &points,
                        const CellShape &shape)
    {
      MacroCell cell;
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        {
          cell.vertices[v] = element.nodes[shape.is_simplex ? v : cyclic_order[v]];
          cell.corners[v] = points[cell.vertices[v]];
        }
      check_and_flatten(cell, shape, element.label);
      if (shape.shape == Shape::tetrahedron)
        choose_diagonal(cell);
      return cell;
    }

    void label_materials(CoarseMesh &mesh, const std::vector<Groups> &groups)
    {
      std::map<int, std::size_t> sizes;
      for (const Groups &of_cell : groups)
        for (const int group : of_cell)
          ++sizes[group];

      std::map<Groups, int> labels = {{{}, 0}};
      for (std::size_t c = 0; c < groups.size(); ++c)
        {
          const int unused =
            std::numeric_limits<int>::min() + static_cast<int>(mesh.overlaps.size());
          const auto [entry, is_new] =
            labels.try_emplace(groups[c], groups[c].size() == 1 ? *groups[c].begin() : unused);
          if (is_new && groups[c].size() > 1)
            {
              std::vector<int> &list = mesh.overlaps[unused];
              list.assign(groups[c].begin(), groups[c].end());
              std::stable_sort(list.begin(), list.end(),
                               [&](int a, int b) { return sizes[a] < sizes[b]; });
            }
          mesh.cells[c].material = entry->second;
        }
    }

    void label_boundary(CoarseMesh &mesh, const EntityMap<Groups> &face_groups)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      EntityMap<std::vector<const MacroCell *>> cells_at;
      for (const MacroCell &cell : mesh.cells)
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          {
            std::vector<const MacroCell *> &others =
              cells_at[entity_key(cell.vertices, shape.faces[face])];
            check_neighbors(cell, face, others, shape);
            others.push_back(&cell);
          }

      std::map<Groups, int> parts;
      for (MacroCell &cell : mesh.cells)
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          if (const EntityKey key = entity_key(cell.vertices, shape.faces[face]);
              cells_at.at(key).size() == 1)
            {
              const auto tagged = face_groups.find(key);
              const Groups ids = tagged == face_groups.end() ? Groups{0} : tagged->second;
              const auto [entry, is_new] = parts.try_emplace(ids, parts.size());
              if (is_new)
                mesh.parts.emplace_back(ids.begin(), ids.end());
              cell.parts[face] = entry->second;
            }
    }

    /// Recursive coordinate bisection.
    void sort_in_space(std::vector<std::pair<Coordinates, std::size_t>> &centers,
                       const std::size_t begin,
                       const std::size_t end)
    {
      if (end - begin < 2)
        return;
      const auto first = centers.begin() + static_cast<std::ptrdiff_t>(begin);
      const auto last = centers.begin() + static_cast<std::ptrdiff_t>(end);
      const auto along = [](const unsigned int d) {
        return [d](const auto &a, const auto &b) { return a.first[d] < b.first[d]; };
      };
      Coordinates extent{};
      for (unsigned int d = 0; d < extent.size(); ++d)
        {
          const auto [low, high] = std::minmax_element(first, last, along(d));
          extent[d] = high->first[d] - low->first[d];
        }
      std::nth_element(first, first + (last - first) / 2, last,
                       along(std::max_element(extent.begin(), extent.end()) - extent.begin()));
      sort_in_space(centers, begin, (begin + end) / 2);
      sort_in_space(centers, (begin + end) / 2, end);
    }

    /// Orders the cells, and numbers the vertices that they use.
    void renumber(CoarseMesh &mesh)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      std::vector<std::pair<Coordinates, std::size_t>> centers;
      for (const MacroCell &cell : mesh.cells)
        centers.emplace_back(shape.center(cell.corners), centers.size());
      sort_in_space(centers, 0, centers.size());

      std::vector<MacroCell> sorted;
      std::unordered_map<GlobalIndex, GlobalIndex> numbers;
      for (const auto &center : centers)
        {
          MacroCell cell = mesh.cells[center.second];
          cell.key.root = sorted.size();
          for (unsigned int v = 0; v < shape.n_vertices; ++v)
            cell.vertices[v] = numbers.try_emplace(cell.vertices[v], numbers.size()).first->second;
          sorted.push_back(cell);
        }
      mesh.cells = std::move(sorted);
      mesh.n_vertices = numbers.size();
    }
  } // namespace

  CoarseMesh::CoarseMesh(RawMesh raw, const unsigned int dim, const std::string &source)
  {
    try
      {
        check_dimension(raw, dim);
        shape = unify_cells(raw, dim, notices);

        // Some formats list an element once for each of its groups.
        EntityMap<std::size_t> known_cells;
        std::vector<Groups> cell_groups;
        EntityMap<Groups> face_groups;
        for (const RawElement &element : raw.elements)
          if (dimension_of(element.kind) == dim)
            {
              const auto [entry, is_new] = known_cells.try_emplace(key_of(element), cells.size());
              if (is_new)
                cells.push_back(make_cell(element, raw.points, CellShape::of(shape)));
              cell_groups.resize(cells.size());
              cell_groups[entry->second].insert(element.groups.begin(), element.groups.end());
            }
          else if (dimension_of(element.kind) + 1 == dim && !element.groups.empty())
            face_groups[key_of(element)].insert(element.groups.begin(), element.groups.end());

        label_materials(*this, cell_groups);
        label_boundary(*this, face_groups);
      }
    catch (const InputError &error)
      {
        throw InputError(source + ": " + error.what());
      }
    renumber(*this);

    for (const auto &[group, name] : raw.group_names)
      if (group.first + 1 >= dim)
        (group.first == dim ? material_names : boundary_names)[group.second] = name;
    if (raw.had_higher_order)
      notices.emplace_back("the mesh has cells of second order or higher; they were read as first "
                           "order, with straight edges.");
    if (const std::optional<Coordinates> seam = find_seam(cells, CellShape::of(shape)))
      notices.push_back("the mesh has two nodes at " + format_point(*seam, dim) +
                        ", so a boundary runs between its cells there. Unless that is a slit, "
                        "merge the nodes (Gmsh: Coherence).");
  }

  std::array<Coordinates, 2> CoarseMesh::bounding_box() const
  {
    std::array<Coordinates, 2> box = {cells[0].corners[0], cells[0].corners[0]};
    for (const MacroCell &cell : cells)
      for (unsigned int v = 0; v < CellShape::of(shape).n_vertices; ++v)
        for (unsigned int d = 0; d < dim(); ++d)
          {
            box[0][d] = std::min(box[0][d], cell.corners[v][d]);
            box[1][d] = std::max(box[1][d], cell.corners[v][d]);
          }
    return box;
  }

  bool CoarseMesh::contains(const Coordinates &point) const
  {
    return std::any_of(cells.begin(), cells.end(), [&](const MacroCell &cell) {
      return CellShape::of(shape).locate(cell.corners, point).has_value();
    });
  }

  std::vector<std::size_t> CoarseMesh::components() const
  {
    std::vector<std::size_t> parent(n_vertices);
    std::iota(parent.begin(), parent.end(), 0);
    const auto root = [&](std::size_t v) {
      while (parent[v] != v)
        v = parent[v] = parent[parent[v]];
      return v;
    };
    for (const MacroCell &cell : cells)
      for (unsigned int v = 1; v < CellShape::of(shape).n_vertices; ++v)
        {
          const std::size_t joined = root(cell.vertices[v]);
          parent[joined] = root(cell.vertices[0]);
        }

    std::vector<std::size_t> result;
    for (const MacroCell &cell : cells)
      result.push_back(root(cell.vertices[0]));
    return result;
  }

  MacroMesh CoarseMesh::distribute(const Communicator &ranks) const
  {
    return balanced({shape, ranks.is_root() ? cells : std::vector<MacroCell>()}, ranks);
  }

  UniformSizes::UniformSizes(const CoarseMesh &mesh, const unsigned int degree)
    : is_simplex(CellShape::of(mesh.shape).is_simplex)
    , degree(degree)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    // In two dimensions the faces are the edges; in three, two faces meet in one.
    std::set<VertexSet> edges;
    for (const VertexSet first : shape.faces)
      for (const VertexSet second : shape.faces)
        if (members(first & second).size() == 2)
          edges.insert(first & second);

    const auto count = [&](const auto &entities) {
      std::unordered_set<EntityKey, EntityHash> distinct;
      for (const MacroCell &cell : mesh.cells)
        for (const VertexSet entity : entities)
          distinct.insert(entity_key(cell.vertices, entity));
      return static_cast<double>(distinct.size());
    };
    n_entities[0] = static_cast<double>(mesh.n_vertices);
    n_entities[1] = count(edges);
    if (shape.dim == 3)
      n_entities[2] = count(shape.faces);
    n_entities[shape.dim] = static_cast<double>(mesh.cells.size());
  }

  double UniformSizes::n_nodes(const unsigned int refinements) const
  {
    const double segments = degree * std::pow(2., refinements);
    double sum = 0;
    double nodes_inside = 1;
    for (unsigned int d = 0; d < n_entities.size() && n_entities[d] > 0; ++d)
      {
        sum += n_entities[d] * nodes_inside;
        nodes_inside *= is_simplex ? (segments - 1 - d) / (d + 1) : segments - 1;
      }
    return sum;
  }
} // namespace mlcontrol
