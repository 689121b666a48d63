#pragma once

#include "discretization/seam/results.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace mlcontrol
{
  /// A solution on the finest level as deal.II's objects, with the user's boundary and material
  /// ids.
  template <int dim>
  class DealIIView
  {
  public:
    using GhostedVector = dealii::LinearAlgebra::distributed::Vector<double>;

    virtual ~DealIIView() = default;

    virtual const dealii::DoFHandler<dim> &dof_handler() const = 0;
    virtual const dealii::Mapping<dim> &mapping() const = 0;

    GhostedVector state;
    GhostedVector adjoint;
    GhostedVector control;

    /// From one of the finest level's vectors.
    virtual void copy(const Vector &function, GhostedVector &target) const = 0;
  };
} // namespace mlcontrol
