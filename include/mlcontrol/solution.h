#pragma once

#include <mlcontrol/summary.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <memory>

namespace mlcontrol
{
  namespace internal
  {
    struct Access;
    struct SolvedStudy;
  } // namespace internal

  /**
   * The result of a run. Copies share their data, and may outlive the application.
   *
   * The first call of any member but summary() builds the fields, so all ranks must make it
   * together. In time the fields are those of the end. Each rank has its own
   * share of the vectors, with ghosts. The deal.II engine hands out the triangulation that it
   * solved on, or on one rank a parallel copy. The patch engine has none, and then builds a
   * parallel::shared::Triangulation.
   */
  template <int dim>
  class Solution
  {
  public:
    using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

    const Summary &summary() const;

    const dealii::DoFHandler<dim> &dof_handler() const;
    const dealii::Mapping<dim> &mapping() const;

    const Vector &state() const;
    const Vector &adjoint() const;

    /// The control's values at the nodes. It is not itself a finite element function.
    const Vector &control() const;

  private:
    friend struct internal::Access;
    explicit Solution(std::shared_ptr<const internal::SolvedStudy> solved);

    class Fields;
    std::shared_ptr<Fields> fields;
  };
} // namespace mlcontrol
