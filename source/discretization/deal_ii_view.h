#pragma once

#include "discretization/discretization.h"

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

    /// Collective. The levels must outlive the result.
    static std::unique_ptr<DealIIView> of(const Discretization &levels, const Optimum &solution);

    virtual ~DealIIView() = default;

    virtual const dealii::DoFHandler<dim> &dof_handler() const = 0;
    virtual const dealii::Mapping<dim> &mapping() const = 0;

    GhostedVector state;
    GhostedVector adjoint;
    GhostedVector control;

  private:
    virtual void copy(const Vector &function, GhostedVector &target) const = 0;
  };
} // namespace mlcontrol
