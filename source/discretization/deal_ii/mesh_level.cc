#include "discretization/deal_ii/mesh_level.h"

#include "base/deal_ii_versions.h"
#include "discretization/deal_ii/curved_mapping.h"

#include "discretization/deal_ii/lower_degree.h"
#include <deal.II/dofs/dof_tools.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    Array<unsigned char> components_of(const CellNodes &nodes,
                                       const NodeExchange &layout,
                                       const unsigned int n_components)
    {
      if (n_components == 1)
        return {};
      std::vector<float> numbers(layout.n_local());
      for (std::size_t i = 0; i < nodes.values.size(); ++i)
        {
          const unsigned int component = i % nodes.width * n_components / nodes.width;
          numbers[nodes.values[i]] = static_cast<float>(component);
        }
      layout.update_ghosts(numbers.data());
      return {numbers.begin(), numbers.end()};
    }
  } // namespace
  template <int dim>
  MeshLevel<dim>::MeshLevel(std::shared_ptr<const Mesh<dim>> new_mesh,
                            std::shared_ptr<const Element<dim>> new_element,
                            const Problem &problem)
    : mesh(std::move(new_mesh))
    , element(std::move(new_element))
    , mapping(mesh->coarse.curves.are_straight() ? element->straight_mapping :
                                                   make_curved_mapping(*mesh, *element))
    , dof_handler(mesh->triangulation())
    , algebra(enumerate(problem))
    , nodes(algebra->nodes)
  {
  }

  /// The ghosts of the Space are the other ranks' nodes in this rank's cells, and their masters.
  template <int dim>
  std::shared_ptr<Level> MeshLevel<dim>::enumerate(const Problem &problem)
  {
    dof_handler.distribute_dofs(*element->system);
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    deal_ii_versions::reinit(
      hanging_constraints, owned,
      mesh->is_serial() ? owned : dealii::DoFTools::extract_locally_relevant_dofs(dof_handler));
    if (mesh->triangulation().has_hanging_nodes())
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging_constraints);
    if (problem.slots.n_pressures > 0)
      lower_pressures(problem.slots);
    hanging_constraints.close();

    std::vector<unsigned int> order;
    for (unsigned int c = 0; c < element->n_components(); ++c)
      for (unsigned int i = 0; i < element->n_nodes(); ++i)
        order.push_back(element->system->component_to_system_index(c, i));

    std::vector<dealii::types::global_dof_index> dof_indices(element->system->n_dofs_per_cell());
    Array<dealii::types::global_dof_index> all_dofs;
    all_dofs.reserve(mesh->cells.size() * dof_indices.size());
    for (const auto &cell : mesh->cells)
      {
        dof_cell(cell)->get_dof_indices(dof_indices);
        for (const unsigned int i : order)
          all_dofs.push_back(dof_indices[i]);
      }

    std::set<GlobalIndex> hanging_dofs;
    std::vector<GlobalIndex> ghosts;
    const unsigned int n_owned = owned.n_elements();
    const auto note = [&, first = mesh->ranks.sum_before(n_owned)](const GlobalIndex dof) {
      if (dof - first >= n_owned)
        ghosts.push_back(dof);
    };
    for (const GlobalIndex dof : all_dofs)
      {
        note(dof);
        if (hanging_constraints.n_constraints() > 0 && hanging_constraints.is_constrained(dof) &&
            hanging_dofs.insert(dof).second)
          for (const auto &[master, weight] : *hanging_constraints.get_constraint_entries(dof))
            note(master);
      }
    auto layout = std::make_unique<NodeExchange>(mesh->ranks, n_owned, std::move(ghosts));

    CellNodes local(mesh->cells.size(), dof_indices.size());
    std::transform(all_dofs.begin(), all_dofs.end(), local.values.begin(),
                   [&](const GlobalIndex dof) { return layout->to_local(dof); });

    std::vector<HangingNode> hanging;
    for (const GlobalIndex dof : hanging_dofs)
      for (const auto &[master, weight] : *hanging_constraints.get_constraint_entries(dof))
        hanging.push_back({layout->to_local(dof), layout->to_local(master), weight});

    std::vector<unsigned int> dirichlet;
    for (const auto &[cell, face, part] : mesh->boundary)
      for (unsigned int component = 0; component < element->n_components(); ++component)
        if (problem.boundary[part].dirichlet[component])
          for (const unsigned int i : element->face_nodes[face])
            dirichlet.push_back(local[cell][component * element->n_nodes() + i]);
    Array<unsigned char> components = components_of(local, *layout, element->n_components());
    return std::make_shared<Level>(std::make_unique<Space>(problem.slots, std::move(layout),
                                                           std::move(hanging), dirichlet,
                                                           mesh->ranks, std::move(components)),
                                   std::move(local), element->n_nodes(), element->shape.n_vertices);
  }

  /// On the ghost cells too, since a node may hang on theirs.
  template <int dim>
  void MeshLevel<dim>::lower_pressures(const Slots &slots)
  {
    LowerDegree lower(*element);
    std::vector<dealii::types::global_dof_index> dofs(element->system->n_dofs_per_cell());
    std::vector<dealii::types::global_dof_index> own(element->n_nodes());
    for (const auto &cell : dof_handler.active_cell_iterators())
      for (unsigned int c = slots.n_primary(); !cell->is_artificial() && c < slots.n_components;
           ++c)
        {
          cell->get_dof_indices(dofs);
          for (unsigned int i = 0; i < own.size(); ++i)
            own[i] = dofs[element->system->component_to_system_index(c, i)];
          lower.constrain(own, hanging_constraints);
        }
  }

  template <int dim>
  void MeshLevel<dim>::copy_with_ghosts(const Vector &function, LevelVector &target) const
  {
    target.reinit(dof_handler.locally_owned_dofs(),
                  dealii::DoFTools::extract_locally_relevant_dofs(dof_handler), mesh->ranks.get());
    std::copy_n(function.begin(), space().layout().n_owned, target.begin());
    target.update_ghost_values();
  }

  template class MeshLevel<2>;
  template class MeshLevel<3>;
} // namespace mlcontrol::deal_ii
