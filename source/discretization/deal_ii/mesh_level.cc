#include "discretization/deal_ii/mesh_level.h"

#include "base/deal_ii_versions.h"
#include "discretization/deal_ii/curved_mapping.h"
#include "discretization/deal_ii/transfer.h"

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

namespace mlcontrol::deal_ii
{
  template <int dim>
  MeshLevel<dim>::MeshLevel(std::shared_ptr<const Mesh<dim>> new_mesh,
                            std::shared_ptr<const Element<dim>> new_element,
                            const Problem &problem)
    : mesh(std::move(new_mesh))
    , element(std::move(new_element))
    , mapping(mesh->coarse.curves.are_straight() ? element->straight_mapping :
                                                   make_curved_mapping(*mesh, *element))
    , dof_handler(mesh->triangulation())
  {
    dof_handler.distribute_dofs(*element->system);
    partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      dof_handler.locally_owned_dofs(), mesh->ranks.get());
    relevant_dofs = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);

    deal_ii_versions::reinit(hanging_constraints, dof_handler.locally_owned_dofs(), relevant_dofs);
    if (mesh->triangulation().has_hanging_nodes())
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, hanging_constraints);
    hanging_constraints.close();
    number_locally(problem);

    deal_ii_versions::reinit(constraints, dof_handler.locally_owned_dofs(), relevant_dofs);
    constraints.merge(hanging_constraints);
    for (const unsigned int i : space().dirichlet_nodes())
      if (const GlobalIndex dof = space().layout().to_global(i); !constraints.is_constrained(dof))
        constraints.add_line(dof);
    constraints.close();
  }

  /// The ghosts of the Space are the other ranks' nodes in this rank's cells, and their masters.
  template <int dim>
  void MeshLevel<dim>::number_locally(const Problem &problem)
  {
    std::vector<unsigned int> order;
    for (unsigned int c = 0; c < element->n_components(); ++c)
      for (unsigned int i = 0; i < element->n_nodes(); ++i)
        order.push_back(element->system->component_to_system_index(c, i));

    std::vector<dealii::types::global_dof_index> dof_indices(element->system->n_dofs_per_cell());
    std::vector<dealii::types::global_dof_index> all_dofs;
    all_dofs.reserve(mesh->cells.size() * dof_indices.size());
    for (const auto &cell : mesh->cells)
      {
        dof_cell(cell)->get_dof_indices(dof_indices);
        for (const unsigned int i : order)
          all_dofs.push_back(dof_indices[i]);
      }

    std::set<GlobalIndex> hanging_dofs;
    std::vector<GlobalIndex> ghosts;
    const auto note = [&](const GlobalIndex dof) {
      if (!partitioner->in_local_range(dof))
        ghosts.push_back(dof);
    };
    for (const GlobalIndex dof : all_dofs)
      {
        note(dof);
        if (hanging_constraints.is_constrained(dof) && hanging_dofs.insert(dof).second)
          for (const auto &[master, weight] : *hanging_constraints.get_constraint_entries(dof))
            note(master);
      }
    auto layout = std::make_unique<NodeExchange>(mesh->ranks, partitioner->locally_owned_size(),
                                                 std::move(ghosts));

    nodes = CellNodes(mesh->cells.size(), dof_indices.size());
    std::transform(all_dofs.begin(), all_dofs.end(), nodes.values.begin(),
                   [&](const GlobalIndex dof) { return layout->to_local(dof); });

    std::vector<HangingNode> hanging;
    for (const GlobalIndex dof : hanging_dofs)
      for (const auto &[master, weight] : *hanging_constraints.get_constraint_entries(dof))
        hanging.push_back({layout->to_local(dof), layout->to_local(master), weight});

    std::vector<unsigned int> dirichlet;
    for (std::size_t c = 0; c < mesh->cells.size(); ++c)
      for (const unsigned int face : mesh->cells[c]->face_indices())
        if (const int part = mesh->part(mesh->cells[c], face); part != MacroCell::interior)
          for (unsigned int component = 0; component < element->n_components(); ++component)
            if (problem.boundary[part].dirichlet[component])
              for (const unsigned int i : element->face_nodes[face])
                dirichlet.push_back(nodes[c][component * element->n_nodes() + i]);
    vectors = std::make_unique<Space>(problem.slots, std::move(layout), std::move(hanging),
                                      dirichlet, mesh->ranks);
  }

  template <int dim>
  void MeshLevel<dim>::link_to(const MeshLevel &below)
  {
    to_below = make_coarsening(below, *this);
    from_below = make_transfer(below, *this);
  }

  template <int dim>
  void MeshLevel<dim>::set_stiffness(const CellMatrices &cell_matrices)
  {
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs();
    const auto matrix = std::make_shared<SparseMatrix>();
    {
      dealii::DynamicSparsityPattern pattern(relevant_dofs);
      dealii::DoFTools::make_sparsity_pattern(dof_handler, pattern, constraints, false,
                                              mesh->ranks.rank());
      dealii::SparsityTools::distribute_sparsity_pattern(pattern, owned, mesh->ranks.get(),
                                                         relevant_dofs);
      matrix->reinit(owned, owned, pattern, mesh->ranks.get());
    }
    distribute(cell_matrices, *matrix);
    stiffness = matrix;
  }

  template <int dim>
  void MeshLevel<dim>::copy_with_ghosts(const Vector &function, LevelVector &target) const
  {
    target.reinit(dof_handler.locally_owned_dofs(), relevant_dofs, mesh->ranks.get());
    std::copy_n(function.begin(), space().layout().n_owned, target.begin());
    target.update_ghost_values();
  }

  template class MeshLevel<2>;
  template class MeshLevel<3>;
} // namespace mlcontrol::deal_ii
