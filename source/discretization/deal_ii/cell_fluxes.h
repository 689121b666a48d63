#pragma once

#include "discretization/deal_ii/mesh.h"

namespace mlcontrol::deal_ii
{
  /// Calls visit(cell, face) once for each inner face of this rank's cells, from its finer side.
  template <int dim, typename Visitor>
  void for_each_interior_face(const Mesh<dim> &mesh, const Visitor &visit)
  {
    using Cell = typename Mesh<dim>::Cell;
    for (const Cell &cell : mesh.triangulation().active_cell_iterators())
      for (unsigned int face = 0; !cell->is_artificial() && face < cell->n_faces(); ++face)
        {
          if (cell->at_boundary(face))
            continue;
          const Cell neighbor = cell->neighbor(face);
          if (neighbor->is_active() && (cell->is_locally_owned() || neighbor->is_locally_owned()) &&
              neighbor < cell)
            visit(cell, face);
        }
  }

  /// What the estimator keeps of each cell's fluxes σ, for their jumps across the faces. An
  /// equation is one component of the state's, or then one of the adjoint's.
  template <int dim>
  class CellFluxes
  {
  public:
    using Cell = typename Mesh<dim>::Cell;

    /// Those of one cell.
    struct View
    {
      /// κ, which is the scale of a component's residuals.
      double &diffusion(const unsigned int component) const { return values[component]; }

      /// The mean of κ |∇v|², for the state or the adjoint.
      double &energy(const unsigned int function) const { return values[n_components + function]; }

      /// σ, projected on the element.
      double *at_node(const unsigned int equation, const unsigned int node) const
      {
        return values + n_components + 2 + std::size_t(equation * n_nodes + node) * dim;
      }

      double along(const unsigned int equation,
                   const unsigned int node,
                   const dealii::Tensor<1, dim> &direction) const
      {
        double sum = 0;
        for (unsigned int d = 0; d < dim; ++d)
          sum += at_node(equation, node)[d] * direction[d];
        return sum;
      }

      double *values;
      unsigned int n_components;
      unsigned int n_nodes;
    };

    CellFluxes(const Mesh<dim> &mesh, unsigned int n_components, unsigned int n_nodes);

    /// By the active cell index. All is zero at first.
    View operator[](const std::size_t index)
    {
      values[index].resize(n_components + 2 + std::size_t(2) * n_components * n_nodes * dim);
      return {values[index].data(), n_components, n_nodes};
    }

    /// For the other ranks' cells that share a face with this one's. Collective.
    void fetch_from_neighbors();

  private:
    const Mesh<dim> &mesh;
    const unsigned int n_components;
    const unsigned int n_nodes;
    std::vector<std::vector<double>> values;
  };
} // namespace mlcontrol::deal_ii
