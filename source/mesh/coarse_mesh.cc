#include "mesh/coarse_mesh.h"

#include "base/memory.h"
#include "base/text.h"
#include "mesh/bending.h"
#include "mesh/body_checks.h"
#include "mesh/boundary_labels.h"
#include "mesh/cell_checks.h"
#include "mesh/entity_directory.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <set>
#include <utility>

namespace mlcontrol
{
  namespace
  {

    EntityKey key_of(const RawElement &element)
    {
      return entity_key(element.nodes, (1U << element.nodes.size()) - 1);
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
                         ", but Dimension is " + std::to_string(dim) + "." +
                         (highest < dim ? " Gmsh saves only what is in a physical group, if there "
                                          "is any: put the volumes in one." :
                                          ""));
    }

    /// The cells' one shape, after splitting them into simplices if they have several.
    Shape unify_cells(RawMesh &raw, const unsigned int dim, Remarks &remarks)
    {
      const ElementKind simplex_kind = dim == 2 ? ElementKind::triangle : ElementKind::tetrahedron;
      std::set<ElementKind> kinds;
      for (const RawElement &element : raw.elements)
        if (dimension_of(element.kind) == dim)
          {
            kinds.insert(element.kind);
            if (repeats_a_node(element))
              kinds.insert(simplex_kind);
          }
      if (kinds == std::set{dim == 2 ? ElementKind::quadrilateral : ElementKind::hexahedron})
        return dim == 2 ? Shape::quadrilateral : Shape::hexahedron;

      if (kinds != std::set{simplex_kind})
        {
          remarks.notice(
            dim == 2 ?
              "the mesh has mixed cell types; its quadrilaterals were split into triangles." :
              "the mesh has mixed cell types or prisms; its cells were split into tetrahedra.");
          std::vector<RawElement> simplices;
          for (const RawElement &element : raw.elements)
            {
              const std::vector<RawElement> pieces = split_into_simplices(element);
              if (pieces.empty() && dimension_of(element.kind) == dim)
                throw InputError("element " + std::to_string(element.label) +
                                 " is degenerate: too many of its corners coincide.");
              simplices.insert(simplices.end(), pieces.begin(), pieces.end());
            }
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
                        const CellShape &shape,
                        const double height)
    {
      MacroCell cell;
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        {
          cell.vertices[v] = element.nodes[shape.is_simplex ? v : cyclic_order[v]];
          cell.corners[v] = points[cell.vertices[v]];
        }
      check_and_flatten(cell, shape, height, element.label);
      if (shape.shape == Shape::tetrahedron)
        choose_diagonal(cell);
      return cell;
    }

    /// Centres, with positions in a list.
    using Centers = Array<std::pair<Coordinates, std::size_t>>;

    /// Recursive coordinate bisection.
    void sort_in_space(const Centers::iterator first, const Centers::iterator last)
    {
      if (last - first < 2)
        return;
      Coordinates low = first->first;
      Coordinates high = low;
      for (auto center = first; center != last; ++center)
        for (unsigned int d = 0; d < low.size(); ++d)
          {
            low[d] = std::min(low[d], center->first[d]);
            high[d] = std::max(high[d], center->first[d]);
          }
      const Coordinates extent = high - low;
      const auto middle = first + (last - first) / 2;
      std::nth_element(first, middle, last,
                       [d = std::max_element(extent.begin(), extent.end()) - extent.begin()](
                         const auto &a, const auto &b) { return a.first[d] < b.first[d]; });
      sort_in_space(first, middle);
      sort_in_space(middle, last);
    }

    /// The elements that are cells. Some formats list one once for each of its groups: the first
    /// then gets them all.
    Centers distinct_cells(RawMesh &raw, const unsigned int dim)
    {
      // Those with the same least node are chained.
      constexpr std::uint32_t none = ~0U;
      std::vector<std::uint32_t> last_at(raw.points.size(), none);
      Array<std::pair<std::uint32_t, std::uint32_t>> hash_and_earlier(raw.elements.size());
      Centers centers;
      centers.reserve(raw.elements.size());
      for (std::uint32_t e = 0; e < raw.elements.size(); ++e)
        if (const RawElement &element = raw.elements[e]; dimension_of(element.kind) == dim)
          {
            const EntityKey key = key_of(element);
            const auto hash = static_cast<std::uint32_t>(EntityHash()(key));
            std::uint32_t twin = last_at[key[0]];
            while (twin != none &&
                   (hash_and_earlier[twin].first != hash || key_of(raw.elements[twin]) != key))
              twin = hash_and_earlier[twin].second;
            if (twin != none)
              {
                std::vector<int> &groups = raw.elements[twin].groups;
                groups.insert(groups.end(), element.groups.begin(), element.groups.end());
                continue;
              }
            hash_and_earlier[e] = {hash, std::exchange(last_at[key[0]], e)};
            Coordinates sum{};
            for (const std::size_t node : element.nodes)
              sum = sum + raw.points[node];
            centers.emplace_back(sum, e);
          }
      return centers;
    }

    /// In their order in space. Returns each cell's groups.
    std::vector<std::vector<int>> add_cells(CoarseMesh &mesh, RawMesh &raw)
    {
      Centers centers = distinct_cells(raw, mesh.dim());
      const double height = raw.points[raw.elements[centers[0].second].nodes[0]][2];
      sort_in_space(centers.begin(), centers.end());
      mesh.cells = CellList(mesh.shape);
      mesh.cells.reserve(centers.size());
      std::vector<std::vector<int>> groups;
      std::vector<std::int64_t> labels;
      reserve_large(groups, centers.size());
      for (std::uint32_t c = 0; c < centers.size(); ++c)
        {
          // The file's order is no guide to where the next cells lie in memory.
          const auto element = [&](const std::size_t ahead) -> RawElement & {
            return raw.elements[centers[std::min(c + ahead, centers.size() - 1)].second];
          };
          __builtin_prefetch(&element(16).nodes);
          __builtin_prefetch(element(8).nodes.data());
          for (const std::size_t node : element(4).nodes)
            __builtin_prefetch(&raw.points[node]);

          MacroCell cell = make_cell(element(0), raw.points, CellShape::of(mesh.shape), height);
          cell.key.root = c;
          mesh.cells.push_back(cell);
          groups.push_back(std::move(element(0).groups));
          if (!raw.cell_fields.empty())
            labels.push_back(element(0).label);
        }
      mesh.cells.close();
      mesh.fields.take_cell_values(raw, labels);
      return groups;
    }

    void label_materials(CoarseMesh &mesh, std::vector<std::vector<int>> groups)
    {
      std::map<int, std::size_t> sizes;
      for (std::vector<int> &of_cell : groups)
        {
          std::sort(of_cell.begin(), of_cell.end());
          of_cell.erase(std::unique(of_cell.begin(), of_cell.end()), of_cell.end());
          for (const int group : of_cell)
            ++sizes[group];
        }
      for (const auto &[id, name] : mesh.material_names)
        if (sizes.count(id) == 0)
          mesh.remarks.warn(quote(name) + " is a group without cells in the mesh file. (Gmsh: "
                                          "format 2 with Mesh.SaveAll drops all groups.)");

      std::map<std::vector<int>, int> labels = {{{}, 0}};
      for (std::size_t c = 0; c < groups.size(); ++c)
        {
          const int unused =
            std::numeric_limits<int>::min() + static_cast<int>(mesh.overlaps.size());
          const auto [entry, is_new] =
            labels.try_emplace(groups[c], groups[c].size() == 1 ? groups[c][0] : unused);
          if (is_new && groups[c].size() > 1)
            {
              std::vector<int> &list = mesh.overlaps[unused] = groups[c];
              std::stable_sort(list.begin(), list.end(),
                               [&](int a, int b) { return sizes[a] < sizes[b]; });
            }
          mesh.cells.materials[c] = entry->second;
        }
    }

    /// Numbers the vertices along the cells. Returns the vertices' old numbers.
    std::vector<std::size_t> renumber(CoarseMesh &mesh)
    {
      SharedArray<GlobalIndex> &numbers = mesh.cells.numbers;
      std::vector<std::size_t> old_numbers(numbers.begin(), numbers.end());
      std::iota(numbers.begin(), numbers.end(), 0);
      mesh.n_vertices = numbers.size();
      return old_numbers;
    }

    /// They take more memory than all else, in blocks that the heap would keep.
    void drop_cells(RawMesh &raw, const unsigned int dim)
    {
      std::vector<RawElement> others;
      std::copy_if(raw.elements.begin(), raw.elements.end(), std::back_inserter(others),
                   [dim](const RawElement &element) { return dimension_of(element.kind) < dim; });
      raw.elements = std::move(others);
      release_spare_memory();
    }

    /// Two cells share each inner face.
    std::size_t count_faces(const CoarseMesh &mesh)
    {
      return (mesh.cells.size() * CellShape::of(mesh.shape).faces.size() +
              std::count_if(mesh.surfaces.begin(), mesh.surfaces.end(),
                            [&](const SurfaceFace &surface) {
                              return mesh.cells.part(surface.cell, surface.face) !=
                                     MacroCell::interior;
                            })) /
             2;
    }

    std::size_t count_edges(const CoarseMesh &mesh)
    {
      const CellShape &shape = CellShape::of(mesh.shape);
      if (shape.dim == 2)
        return count_faces(mesh);
      std::vector<std::vector<std::uint32_t>> higher_ends(mesh.n_vertices);
      std::size_t count = 0;
      for (std::size_t c = 0; c < mesh.cells.size(); ++c)
        for (const VertexSet edge : shape.edges)
          {
            const GlobalIndex a = mesh.cells.vertex(c, __builtin_ctz(edge));
            const GlobalIndex b = mesh.cells.vertex(c, __builtin_ctz(edge & (edge - 1)));
            if (std::vector<std::uint32_t> &known = higher_ends[std::min(a, b)];
                std::count(known.begin(), known.end(), std::max(a, b)) == 0)
              {
                known.push_back(std::max(a, b));
                ++count;
              }
          }
      return count;
    }

  } // namespace

  CoarseMesh::CoarseMesh(RawMesh raw,
                         const unsigned int dim,
                         const std::string &source,
                         const MeshOptions &options)
    : gives_curves(raw.gives_curves)
    , is_axisymmetric(raw.is_axisymmetric)
    , remarks(std::move(raw.remarks))
  {
    for (Coordinates &point : raw.points)
      point = options.scale * point;
    for (const auto &[group, name] : raw.group_names)
      if (group.first == dim || group.first + 1 == dim)
        (group.first == dim ? material_names : boundary_names)[group.second] = name;
    try
      {
        check_dimension(raw, dim);
        shape = unify_cells(raw, dim, remarks);
        label_materials(*this, add_cells(*this, raw));
        drop_cells(raw, dim);
        label_boundary(*this, raw);

        const std::vector<std::size_t> old_numbers = renumber(*this);
        fields.take_node_values(raw, old_numbers);
        check_bodies(*this);
        if (options.follows_curves)
          follow_raw_curves(*this, raw, old_numbers, options.scale);
      }
    catch (const InputError &error)
      {
        throw InputError(source + ": " + error.what());
      }
    n_cells = cells.size();
    n_edges = count_edges(*this);
    box = bounds_of(cells.points.begin(), cells.points.size());
    remarks.add(std::exchange(remarks, {}), source + ": ");
  }

  CoarseMesh CoarseMesh::from_root(const std::function<CoarseMesh()> &make,
                                   const Communicator &ranks)
  {
    if (ranks.size() == 1)
      return make();
    CoarseMesh mesh;
    std::string refusal;
    try
      {
        if (ranks.is_root())
          mesh = make();
      }
    catch (const InputError &error)
      {
        refusal = error.what();
      }
    ranks.refuse_if_any(refusal);
    Transcript::broadcast(mesh, ranks);
    if (!ranks.is_root())
      mesh.cells = CellList(mesh.shape);
    mesh.cells.broadcast(ranks);
    mesh.curves.attach(mesh.shape, mesh.cells);
    return mesh;
  }

  void CoarseMesh::transcribe(Transcript &pass)
  {
    pass(shape, n_cells, n_vertices, n_edges, curves, gives_curves, surfaces, parts, axis_parts,
         boundary_names, material_names, overlaps, void_groups, fields, is_axisymmetric,
         remarks.notices, remarks.warnings, box);
  }

  std::set<int> CoarseMesh::materials() const
  {
    std::set<int> all;
    for (const int material : cells.materials)
      if (overlaps.count(material) == 0)
        all.insert(material);
    for (const auto &[label, groups] : overlaps)
      all.insert(groups.begin(), groups.end());
    return all;
  }

  std::shared_ptr<const MacroMesh> CoarseMesh::share(const Communicator &ranks) const
  {
    if (kept)
      return kept;
    const auto start = [&, n = n_ranks_for(cells.size(), ranks)](const std::size_t rank) {
      return std::min((rank * cells.size() + n - 1) / n, cells.size());
    };
    const auto own = std::make_shared<MacroMesh>(MacroMesh{shape, CellList(shape)});
    own->cells.reserve(start(ranks.rank() + 1) - start(ranks.rank()));
    for (std::size_t c = start(ranks.rank()); c < start(ranks.rank() + 1); ++c)
      own->cells.push_back(cells[c]);
    own->cells.close();
    return own;
  }

  void CoarseMesh::keep_share(const Communicator &ranks)
  {
    kept = ranks.size() == 1 ? std::make_shared<MacroMesh>(MacroMesh{shape, std::move(cells)}) :
                               share(ranks);
    cells = CellList(shape);
    surfaces = std::vector<SurfaceFace>();
  }

  UniformSizes::UniformSizes(const CoarseMesh &mesh, const unsigned int degree)
    : is_simplex(CellShape::of(mesh.shape).is_simplex)
    , degree(degree)
  {
    const CellShape &shape = CellShape::of(mesh.shape);
    n_entities[0] = static_cast<double>(mesh.n_vertices);
    n_entities[1] = static_cast<double>(mesh.n_edges);
    n_entities[shape.dim - 1] = static_cast<double>(count_faces(mesh));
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
