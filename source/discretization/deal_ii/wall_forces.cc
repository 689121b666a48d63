#include "discretization/deal_ii/wall_forces.h"

#include "discretization/deal_ii/rules.h"
#include "mesh/triangulation.h"

namespace mlcontrol::deal_ii
{
  template <int dim>
  std::vector<Coordinates>
  integrate_tractions(const MeshLevel<dim> &level, const Problem &problem, const Vector &state)
  {
    const Slots &slots = problem.slots;
    const Mesh<dim> &mesh = *level.mesh;
    std::vector<Expression> formulas = problem.stress;
    formulas.push_back(problem.measure);
    Evaluator stress(formulas);
    dealii::FEFaceValues<dim> fe_values(
      *level.mapping, *level.element->fe, Rules<dim>(level, Accuracy::standard).on_faces,
      dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
        dealii::update_normal_vectors | dealii::update_JxW_values);

    std::vector<Coordinates> forces(problem.boundary.size());
    const unsigned int n = level.element->n_nodes();
    for (const auto &[cell, face, part] : mesh.boundary)
      {
        fe_values.reinit(mesh.cells[cell], face);
        for (const unsigned int q : fe_values.quadrature_point_indices())
          {
            std::vector<double> arguments(slots.size());
            for (unsigned int slot = 0; slot < slots.size(); ++slot)
              for (unsigned int i = 0; i < n; ++i)
                arguments[slot] +=
                  state[level.nodes[cell][slots.component(slot) * n + i]] *
                  (slots.is_value(slot) ? fe_values.shape_value(i, q) :
                                          fe_values.shape_grad(i, q)[slots.kind(slot) - 1]);
            const std::vector<double> values =
              stress.at(to_coordinates(fe_values.quadrature_point(q)),
                        mesh.material(mesh.cells[cell]), arguments);
            for (unsigned int e = 0; e < dim * dim; ++e)
              forces[part][e / dim] -=
                values[e] * fe_values.normal_vector(q)[e % dim] * values.back() * fe_values.JxW(q);
          }
      }

    // Around an axis, the radial forces cancel.
    for (Coordinates &force : forces)
      {
        force[0] = problem.is_axisymmetric() ? 0 : force[0];
        mesh.ranks.sum(force.data(), dim);
      }
    return forces;
  }

  template std::vector<Coordinates>
  integrate_tractions(const MeshLevel<2> &, const Problem &, const Vector &);
  template std::vector<Coordinates>
  integrate_tractions(const MeshLevel<3> &, const Problem &, const Vector &);
} // namespace mlcontrol::deal_ii
