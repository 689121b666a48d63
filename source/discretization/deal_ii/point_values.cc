#include "discretization/deal_ii/point_values.h"

#include "mesh/triangulation.h"

#include <deal.II/fe/fe_values.h>

#include <numeric>

namespace mlcontrol::deal_ii
{
  template <int dim>
  Corners corners_of(const typename Mesh<dim>::Cell &cell)
  {
    Corners corners{};
    for (const unsigned int v : cell->vertex_indices())
      corners[v] = to_coordinates(cell->vertex(v));
    return corners;
  }

  template <int dim>
  Corners corners_of(const MeshLevel<dim> &level, const typename Mesh<dim>::Cell &cell)
  {
    if (level.mesh->coarse.curves.are_straight())
      return corners_of<dim>(cell);
    Corners corners{};
    const auto vertices = level.mapping->get_vertices(cell);
    std::transform(vertices.begin(), vertices.end(), corners.begin(), to_coordinates<dim>);
    return corners;
  }

  template <int dim>
  NodeGroup empty_group(const MeshLevel<dim> &level, const typename Mesh<dim>::Cell &cell)
  {
    NodeGroup group;
    group.material = level.mesh->material(cell);
    group.center = level.mesh->shape.center(corners_of(level, cell));
    group.short_way = 0.25 / level.element->fe->degree;
    return group;
  }

  template <int dim>
  Region sensor_region(const Mesh<dim> &mesh, const Problem &problem)
  {
    Region region{problem.sensor_part(), {}};
    if (problem.sensors.empty())
      return region;
    std::vector<unsigned int> positions(mesh.triangulation().n_active_cells());
    for (unsigned int c = 0; c < mesh.cells.size(); ++c)
      positions[mesh.cells[c]->active_cell_index()] = c;

    const CellShape &shape = mesh.shape;
    for (std::size_t s = 0; s < problem.sensors.size(); ++s)
      {
        const MeshPoint &sensor = problem.sensors[s];
        typename Mesh<dim>::Cell cell = mesh.coarse_cell(sensor.root);
        while (cell->has_children())
          cell =
            cell->child(shape
                          .best_cell(
                            cell->n_children(),
                            [&](const unsigned int c) { return corners_of<dim>(cell->child(c)); },
                            sensor.straightened)
                          .first);
        if (!cell->is_locally_owned())
          continue;
        const Coordinates unit = shape.map(
          shape.vertices(), shape.locate(corners_of<dim>(cell), sensor.straightened, 0.5).value());
        region.own_rules.push_back(
          std::make_shared<OwnRule>(OwnRule{{{unit, sensor.position, 1}}, static_cast<int>(s)}));
        region.pieces.push_back(
          {positions[cell->active_cell_index()], 0, 0, region.own_rules.back().get()});
      }
    return region;
  }

  template <int dim>
  void visit_nodes(const MeshLevel<dim> &level, const Where where, const NodeVisitor &visit)
  {
    const Element<dim> &element = *level.element;
    dealii::FEValues<dim> fe_values(*level.mapping, *element.fe,
                                    dealii::Quadrature<dim>(element.fe->get_unit_support_points()),
                                    dealii::update_quadrature_points);
    const auto visit_group = [&](const std::size_t c, const std::vector<unsigned int> &nodes,
                                 const int part) {
      fe_values.reinit(level.mesh->cells[c]);
      NodeGroup group = empty_group(level, level.mesh->cells[c]);
      group.part = part;
      for (const unsigned int i : nodes)
        group.positions.push_back(to_coordinates(fe_values.quadrature_point(i)));
      for (unsigned int component = 0; component < element.n_components(); ++component)
        for (const unsigned int i : nodes)
          group.indices.push_back(level.nodes[c][component * element.n_nodes() + i]);
      visit(group);
    };

    std::vector<unsigned int> all(element.n_nodes());
    std::iota(all.begin(), all.end(), 0);
    if (where == Where::in_cells)
      for (std::size_t c = 0; c < level.mesh->cells.size(); ++c)
        visit_group(c, all, Points::cells);
    else
      for (const auto &[cell, face, part] : level.mesh->boundary)
        visit_group(cell, element.face_nodes[face], part);
  }

  template <int dim>
  std::vector<Sighting>
  locate(const MeshLevel<dim> &level, const Iterate &solution, const Coordinates &point)
  {
    const Mesh<dim> &mesh = *level.mesh;
    const CellShape &shape = mesh.shape;
    std::vector<Sighting> sightings;
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      {
        const double tolerance = Sighting::tolerance(mesh.keys[c].depth);
        const auto weights = shape.locate(corners_of<dim>(mesh.cells[c]), point, tolerance);
        if (!weights)
          continue;

        Sighting &here = sightings.emplace_back();
        const dealii::Point<dim> unit_point = to_point<dim>(shape.map(shape.vertices(), *weights));
        const unsigned int n = level.element->n_nodes();
        here.state = here.adjoint = std::vector<double>(level.element->n_components());
        for (unsigned int i = 0; i < level.nodes.width; ++i)
          {
            const double shape_value = level.element->fe->shape_value(i % n, unit_point);
            here.state[i / n] += shape_value * solution.state[level.nodes[c][i]];
            here.adjoint[i / n] += shape_value * solution.adjoint[level.nodes[c][i]];
          }
        here.material = mesh.material(mesh.cells[c]);
        here.parts = parts_at(shape, mesh.parts(mesh.cells[c]), *weights, tolerance);
        here.depth = shape.depth(*weights);
      }
    return sightings;
  }

  template Corners corners_of<2>(const Mesh<2>::Cell &);
  template Corners corners_of(const MeshLevel<2> &, const Mesh<2>::Cell &);
  template NodeGroup empty_group(const MeshLevel<2> &, const Mesh<2>::Cell &);
  template Region sensor_region(const Mesh<2> &, const Problem &);
  template void visit_nodes(const MeshLevel<2> &, Where, const NodeVisitor &);
  template std::vector<Sighting> locate(const MeshLevel<2> &, const Iterate &, const Coordinates &);
  template Corners corners_of<3>(const Mesh<3>::Cell &);
  template Corners corners_of(const MeshLevel<3> &, const Mesh<3>::Cell &);
  template NodeGroup empty_group(const MeshLevel<3> &, const Mesh<3>::Cell &);
  template Region sensor_region(const Mesh<3> &, const Problem &);
  template void visit_nodes(const MeshLevel<3> &, Where, const NodeVisitor &);
  template std::vector<Sighting> locate(const MeshLevel<3> &, const Iterate &, const Coordinates &);
} // namespace mlcontrol::deal_ii
