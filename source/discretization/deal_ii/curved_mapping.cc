#include "discretization/deal_ii/curved_mapping.h"

#include "base/deal_ii_versions.h"
#include "mesh/triangulation.h"

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    using Positions = dealii::LinearAlgebra::distributed::Vector<double>;

    template <int dim>
    struct PositionField
    {
      PositionField(const Mesh<dim> &mesh, const Element<dim> &element)
        : dof_handler(mesh.triangulation())
      {
        dof_handler.distribute_dofs(dealii::FESystem<dim>(*element.fe, dim));
        const dealii::IndexSet relevant =
          dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
        positions.reinit(dof_handler.locally_owned_dofs(), relevant, mesh.ranks.get());
        place_nodes(mesh, element);

        // A hanging node leaves the curve, so that the cells fit together.
        dealii::AffineConstraints<double> hanging;
        deal_ii_versions::reinit(hanging, dof_handler.locally_owned_dofs(), relevant);
        if (mesh.triangulation().has_hanging_nodes())
          dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging);
        hanging.close();
        hanging.distribute(positions);
        positions.update_ghost_values();
        mapping.emplace(dof_handler, positions);
      }

      void place_nodes(const Mesh<dim> &mesh, const Element<dim> &element)
      {
        const CellShape &shape = mesh.shape;
        const Corners reference = shape.vertices();
        const dealii::FiniteElement<dim> &system = dof_handler.get_fe();
        dealii::FEValues<dim> fe_values(
          *element.straight_mapping, *element.fe,
          dealii::Quadrature<dim>(element.fe->get_unit_support_points()),
          dealii::update_quadrature_points);
        std::vector<dealii::types::global_dof_index> indices(system.n_dofs_per_cell());
        for (std::size_t c = 0; c < mesh.cells.size(); ++c)
          {
            const auto &cell = mesh.cells[c];
            typename dealii::DoFHandler<dim>::active_cell_iterator(
              &mesh.triangulation(), cell->level(), cell->index(), &dof_handler)
              ->get_dof_indices(indices);
            fe_values.reinit(cell);
            const MacroCell root = mesh.coarse.cells[mesh.root(cell)];
            for (const unsigned int i : fe_values.quadrature_point_indices())
              {
                Coordinates x = to_coordinates(fe_values.quadrature_point(i));
                if (mesh.coarse.curves.bend(root.key.root))
                  x = x + mesh.coarse.curves.displacement(
                            root.key.root,
                            shape.map(reference, shape.locate(root.corners, x, 0.1).value()));
                for (unsigned int d = 0; d < dim; ++d)
                  if (const auto index = indices[system.component_to_system_index(d, i)];
                      positions.in_local_range(index))
                    positions[index] = x[d];
              }
          }
      }

      dealii::DoFHandler<dim> dof_handler;
      Positions positions;
      std::optional<dealii::MappingFEField<dim, dim, Positions>> mapping;
    };
  } // namespace

  template <int dim>
  std::shared_ptr<const dealii::Mapping<dim>> make_curved_mapping(const Mesh<dim> &mesh,
                                                                  const Element<dim> &element)
  {
    const auto field = std::make_shared<PositionField<dim>>(mesh, element);
    return {field, &*field->mapping};
  }

  template std::shared_ptr<const dealii::Mapping<2>> make_curved_mapping(const Mesh<2> &,
                                                                         const Element<2> &);
  template std::shared_ptr<const dealii::Mapping<3>> make_curved_mapping(const Mesh<3> &,
                                                                         const Element<3> &);
} // namespace mlcontrol::deal_ii
