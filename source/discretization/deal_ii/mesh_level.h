#pragma once

#include "discretization/deal_ii/element.h"
#include "discretization/deal_ii/level.h"
#include "discretization/deal_ii/mesh.h"

#include <deal.II/dofs/dof_handler.h>

namespace mlcontrol::deal_ii
{
  /// A level as an element on a triangulation.
  template <int dim>
  class MeshLevel : public Level
  {
  public:
    /// Enumerates the nodes. The mesh may serve levels of several degrees.
    MeshLevel(std::shared_ptr<const Mesh<dim>> mesh,
              std::shared_ptr<const Element<dim>> element,
              const Problem &problem);

    /// Sets up the transfers from the level below, whose mesh or whose element is this one's.
    void link_to(const MeshLevel &below);

    void set_stiffness(const CellMatrices &cell_matrices);

    const std::shared_ptr<const Mesh<dim>> mesh;
    const std::shared_ptr<const Element<dim>> element;
    const std::shared_ptr<const dealii::Mapping<dim>> mapping;
    dealii::DoFHandler<dim> dof_handler;

    /// Transfers keep Dirichlet values, so they know only these.
    dealii::AffineConstraints<double> hanging_constraints;

    typename dealii::DoFHandler<dim>::active_cell_iterator
    dof_cell(const typename Mesh<dim>::Cell &cell) const
    {
      return {&mesh->triangulation(), cell->level(), cell->index(), &dof_handler};
    }

    /// A function with the ghosts that deal.II's tools need: those of all ghost cells.
    void copy_with_ghosts(const Vector &function, LevelVector &target) const;

  private:
    void number_locally(const Problem &problem);

    dealii::IndexSet relevant_dofs;
  };
} // namespace mlcontrol::deal_ii
