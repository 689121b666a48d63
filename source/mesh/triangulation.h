#pragma once

#include "mesh/coarse_mesh.h"

#include <deal.II/grid/tria.h>

/// Between our lists of cells and deal.II's triangulations.
namespace mlcontrol
{
  /// The active cells, with their material and boundary ids and their manifolds. Throws InputError.
  template <int dim>
  RawMesh to_raw_mesh(const std::shared_ptr<const dealii::Triangulation<dim>> &shared);

  /**
   * Makes cells[i] the coarse cell i, with its vertices in an order that deal.II accepts. The
   * vertices must be numbered without gaps. Faces get the boundary id part_ids[part].
   */
  template <int dim>
  void create_triangulation(dealii::Triangulation<dim> &triangulation,
                            Shape shape,
                            const CellList &cells,
                            const std::vector<int> &part_ids);

  /// The same for the coarse mesh's cells or their descendants, with the ids that the user gave.
  template <int dim>
  void create_triangulation(dealii::Triangulation<dim> &triangulation,
                            const CoarseMesh &coarse,
                            const CellList &cells);

  template <int dim>
  Coordinates to_coordinates(const dealii::Point<dim> &point)
  {
    Coordinates result{};
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = point[d];
    return result;
  }

  template <int dim>
  dealii::Point<dim> to_point(const Coordinates &coordinates)
  {
    dealii::Point<dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      result[d] = coordinates[d];
    return result;
  }

  /// Calls visit(cell, key) for the active descendants of a cell, in the order of their keys.
  template <int dim, typename Iterator, typename Visitor>
  void for_each_leaf(const Iterator &cell, const CellKey &key, const Visitor &visit)
  {
    // In deal.II 9.6, n_children() is 8 even for an active tetrahedron.
    if (!cell->has_children())
      visit(cell, key);
    else
      for (unsigned int c = 0; c < cell->n_children(); ++c)
        for_each_leaf<dim>(cell->child(c), key.child(c, dim), visit);
  }
} // namespace mlcontrol
