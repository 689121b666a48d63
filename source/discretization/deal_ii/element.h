#pragma once

#include "discretization/pointwise/integrator.h"

#include <deal.II/fe/fe.h>
#include <deal.II/fe/mapping.h>

namespace mlcontrol::deal_ii
{
  /// The Lagrange element of a degree on a cell shape.
  template <int dim>
  struct Element
  {
    Element(const CellShape &shape, unsigned int degree, unsigned int n_components);

    const CellShape &shape;
    /// Of one component, and of all.
    const std::unique_ptr<const dealii::FiniteElement<dim>> fe;
    const std::unique_ptr<const dealii::FiniteElement<dim>> system;
    const std::shared_ptr<const dealii::Mapping<dim>> straight_mapping;
    /// The nodes that lie on each face.
    std::vector<std::vector<unsigned int>> face_nodes;

    unsigned int n_nodes() const { return fe->n_dofs_per_cell(); }
    unsigned int n_components() const { return system->n_components(); }
  };

} // namespace mlcontrol::deal_ii
