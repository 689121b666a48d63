#include "mesh/triangulation.h"

#include "mesh/entity_directory.h"

#include <mlcontrol/input_error.h>

#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria_description.h>

namespace mlcontrol
{
  namespace
  {
    template <typename Accessor>
    RawElement to_element(const Accessor &object, const std::int64_t label, const unsigned int id)
    {
      const unsigned int n = object.n_vertices();
      RawElement element{
        kind_with(Accessor::structure_dimension, n), label, {}, {static_cast<int>(id)}};
      const bool is_lexicographic =
        object.reference_cell().is_hyper_cube() || element.kind == ElementKind::pyramid;
      for (unsigned int v = 0; v < n; ++v)
        element.nodes.push_back(object.vertex_index(is_lexicographic ? cyclic_order[v] : v));
      return element;
    }

    /// A manifold may need its triangulation, so the curve keeps that alive.
    template <typename Accessor, int dim>
    void add_curve(const Accessor &object,
                   const std::shared_ptr<const dealii::Triangulation<dim>> &triangulation,
                   RawMesh &mesh)
    {
      if (object.manifold_id() == dealii::numbers::flat_manifold_id)
        return;
      std::vector<std::size_t> nodes;
      std::vector<dealii::Point<dim>> corners;
      for (const unsigned int v : object.vertex_indices())
        {
          nodes.push_back(object.vertex_index(v));
          corners.push_back(object.vertex(v));
        }
      const auto placement = [triangulation, corners, id = object.manifold_id()](
                               const PerVertex<double> &weights, const Coordinates & /*guess*/) {
        return to_coordinates(triangulation->get_manifold(id).get_new_point(
          {corners.data(), corners.size()}, {weights.data(), corners.size()}));
      };
      const RawCurve curve{nodes, placement, 0};
      std::sort(nodes.begin(), nodes.end());
      mesh.curves.try_emplace(nodes, curve);
    }
  } // namespace

  template <int dim>
  RawMesh to_raw_mesh(const std::shared_ptr<const dealii::Triangulation<dim>> &shared)
  {
    const dealii::Triangulation<dim> &triangulation = *shared;
    RawMesh mesh;
    for (const dealii::Point<dim> &vertex : triangulation.get_vertices())
      mesh.points.push_back(to_coordinates(vertex));
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        mesh.elements.push_back(to_element(*cell, cell->active_cell_index(), cell->material_id()));
        for (const unsigned int line : cell->line_indices())
          add_curve(*cell->line(line), shared, mesh);
        for (const auto &face : cell->face_iterators())
          add_curve(*face, shared, mesh);
        for (const auto &face : cell->face_iterators())
          if (face->at_boundary())
            mesh.elements.push_back(to_element(*face, 0, face->boundary_id()));
          else if (face->has_children())
            throw InputError("the application's mesh has hanging nodes. Give a conforming one, and "
                             "enable adaptivity.");
      }
    if (!triangulation.get_periodic_face_map().empty())
      throw InputError("the application's mesh has periodic faces, which are not supported.");
    return mesh;
  }

  template <int dim>
  void create_triangulation(dealii::Triangulation<dim> &triangulation,
                            const Shape cell_shape,
                            const CellList &cells,
                            const std::vector<int> &part_ids)
  {
    const CellShape &shape = CellShape::of(cell_shape);
    std::vector<dealii::Point<dim>> vertices;
    std::vector<dealii::CellData<dim>> data;
    std::unordered_map<EntityKey, int, EntityHash> boundary_ids;
    for (const MacroCell &cell : cells)
      {
        dealii::CellData<dim> &entry = data.emplace_back(shape.n_vertices);
        entry.material_id = std::max(cell.material, 0);
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          {
            vertices.resize(std::max<std::size_t>(vertices.size(), cell.vertices[v] + 1));
            vertices[cell.vertices[v]] = to_point<dim>(cell.corners[v]);
            entry.vertices[v] = cell.vertices[v];
          }
        if (shape.is_mirrored(cell.corners))
          for (unsigned int v = 0; v < (shape.is_simplex ? 2 : shape.n_vertices); v += 2)
            std::swap(entry.vertices[v], entry.vertices[v + 1]);
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          if (cell.parts[face] != MacroCell::interior)
            boundary_ids[entity_key(cell.vertices, shape.faces[face])] = part_ids[cell.parts[face]];
      }
    try
      {
        if (!shape.is_simplex)
          dealii::GridTools::consistently_order_cells(data);
      }
    catch (const dealii::ExceptionBase &)
      {
        throw InputError("deal.II cannot orient the edges of this mesh, which its engine, "
                         "adaptivity and Solution's vectors need.");
      }
    triangulation.create_triangulation(vertices, data, dealii::SubCellData());

    for (const auto &cell : triangulation.active_cell_iterators())
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary())
          {
            PerVertex<GlobalIndex> corners{};
            for (unsigned int v = 0; v < face->n_vertices(); ++v)
              corners[v] = face->vertex_index(v);
            face->set_boundary_id(
              boundary_ids.at(entity_key(corners, (1U << face->n_vertices()) - 1)));
          }
  }

  template <int dim>
  void create_triangulation(dealii::Triangulation<dim> &triangulation,
                            const CoarseMesh &coarse,
                            const CellList &cells)
  {
    std::vector<int> part_ids;
    for (const std::vector<int> &ids : coarse.parts)
      part_ids.push_back(ids.front());
    create_triangulation(triangulation, coarse.shape, cells, part_ids);
    for (const auto &cell : triangulation.active_cell_iterators())
      if (const auto groups = coarse.overlaps.find(cells[cell->index()].material);
          groups != coarse.overlaps.end())
        cell->set_material_id(groups->second.front());
  }

  template void
  create_triangulation(dealii::Triangulation<2> &, const CoarseMesh &, const CellList &);
  template void
  create_triangulation(dealii::Triangulation<3> &, const CoarseMesh &, const CellList &);
  template RawMesh to_raw_mesh(const std::shared_ptr<const dealii::Triangulation<2>> &);
  template RawMesh to_raw_mesh(const std::shared_ptr<const dealii::Triangulation<3>> &);
  template void create_triangulation(dealii::Triangulation<2> &,
                                     Shape,
                                     const CellList &,
                                     const std::vector<int> &);
  template void create_triangulation(dealii::Triangulation<3> &,
                                     Shape,
                                     const CellList &,
                                     const std::vector<int> &);
} // namespace mlcontrol
