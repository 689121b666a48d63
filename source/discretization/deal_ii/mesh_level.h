#pragma once

#include "discretization/deal_ii/element.h"
#include "discretization/deal_ii/level.h"
#include "discretization/deal_ii/mesh.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>

namespace mlcontrol::deal_ii
{
  /// A level as an element on a triangulation. Only the finest mesh needs that.
  template <int dim>
  class MeshLevel
  {
  public:
    /// Enumerates the nodes. The mesh may serve levels of several degrees.
    MeshLevel(std::shared_ptr<const Mesh<dim>> mesh,
              std::shared_ptr<const Element<dim>> element,
              const Problem &problem);

    const std::shared_ptr<const Mesh<dim>> mesh;
    const std::shared_ptr<const Element<dim>> element;
    const std::shared_ptr<const dealii::Mapping<dim>> mapping;
    dealii::DoFHandler<dim> dof_handler;

    /// Transfers keep Dirichlet values, so they know only these. They include those of LowerDegree.
    dealii::AffineConstraints<double> hanging_constraints;

    const std::shared_ptr<Level> algebra;
    const CellNodes &nodes;
    const Space &space() const { return algebra->space(); }

    typename dealii::DoFHandler<dim>::active_cell_iterator
    dof_cell(const typename Mesh<dim>::Cell &cell) const
    {
      return {&mesh->triangulation(), cell->level(), cell->index(), &dof_handler};
    }

    /// A function with the ghosts that deal.II's tools need: those of all ghost cells.
    void copy_with_ghosts(const Vector &function, LevelVector &target) const;

  private:
    std::shared_ptr<Level> enumerate(const Problem &problem);
    void lower_pressures(const Slots &slots);
  };
} // namespace mlcontrol::deal_ii
