#include "app/study.h"
#include "fem/point_values.h"
#include "mesh/triangulation.h"

#include <mlcontrol/solution.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace mlcontrol
{
  template <int dim>
  class Solution<dim>::Fields
  {
  public:
    explicit Fields(std::shared_ptr<const internal::SolvedStudy> solved)
      : solved(std::move(solved))
    {
    }

    const Fields &built()
    {
      if (!triangulation)
        build();
      return *this;
    }

    const std::shared_ptr<const internal::SolvedStudy> solved;
    std::unique_ptr<dealii::parallel::shared::Triangulation<dim>> triangulation;
    dealii::DoFHandler<dim> dofs;
    /// The state, the adjoint and the control.
    std::array<Vector, 3> vectors;

  private:
    using Cell = typename dealii::DoFHandler<dim>::cell_iterator;
    using Shared = dealii::parallel::shared::Triangulation<dim>;

    void build()
    {
      const Level &level = solved->result.hierarchy->finest();
      const std::vector<MacroCell> cells = level.gather_cells();
      triangulation = std::make_unique<Shared>(level.ranks.get(), Shared::none, false,
                                               Shared::partition_custom_signal);
      const auto partition = [this, n_ranks = level.ranks.size()] {
        for (const auto &cell : triangulation->active_cell_iterators())
          cell->set_subdomain_id(std::size_t(cell->active_cell_index()) * n_ranks /
                                 triangulation->n_active_cells());
      };
      triangulation->signals.create.connect(partition);
      triangulation->signals.post_refinement.connect(partition);

      const CoarseMesh &coarse = solved->study->mesh;
      std::vector<int> part_ids;
      for (const std::vector<int> &ids : coarse.parts)
        part_ids.push_back(ids.front());
      const bool is_adaptive = solved->study->settings.refinement.adaptive;
      create_triangulation(*triangulation, coarse.shape, is_adaptive ? coarse.cells : cells,
                           part_ids);
      for (const auto &cell : triangulation->active_cell_iterators())
        if (const auto groups =
              coarse.overlaps.find((is_adaptive ? coarse.cells : cells)[cell->index()].material);
            groups != coarse.overlaps.end())
          cell->set_material_id(groups->second.front());
      dofs.reinit(*triangulation);
      if (is_adaptive)
        refine_to(cells);

      if (level.patch.shape.is_simplex)
        dofs.distribute_dofs(dealii::FE_SimplexP<dim>(1));
      else
        dofs.distribute_dofs(dealii::FE_Q<dim>(1));

      // Where each of deal.II's degrees of freedom is among the level's nodes.
      std::vector<GlobalIndex> node_of(dofs.n_dofs());
      for (std::size_t c = 0; c < cells.size(); ++c)
        {
          const Cell cell = is_adaptive ? deepest_ancestor(cells[c]) :
                                          Cell(triangulation.get(), 0, static_cast<int>(c), &dofs);
          const Corners &corners = cells[c].corners;
          for (const unsigned int v : cell->vertex_indices())
            {
              const Coordinates x = to_coordinates(cell->vertex(v));
              const auto nearest =
                std::min_element(corners.begin(), corners.begin() + cell->n_vertices(),
                                 [&](const Coordinates &a, const Coordinates &b) {
                                   return length(a - x) < length(b - x);
                                 });
              node_of[cell->vertex_dof_index(v, 0)] = cells[c].vertices[nearest - corners.begin()];
            }
        }
      fill_vectors(node_of);
    }

    Cell deepest_ancestor(const MacroCell &leaf) const
    {
      Cell cell(triangulation.get(), 0, leaf.coarse_cell, &dofs);
      while (cell->has_children() && static_cast<unsigned int>(cell->level()) < leaf.key.depth)
        cell = cell->child(leaf.key.child_taken(cell->level(), dim));
      return cell;
    }

    /// Hanging nodes need the hierarchy, so an adaptive mesh is rebuilt from the coarse one.
    void refine_to(const std::vector<MacroCell> &leaves)
    {
      while (triangulation->n_active_cells() < leaves.size())
        {
          for (const MacroCell &leaf : leaves)
            if (const Cell cell = deepest_ancestor(leaf);
                static_cast<unsigned int>(cell->level()) < leaf.key.depth)
              cell->set_refine_flag();
          triangulation->execute_coarsening_and_refinement();
        }
    }

    void fill_vectors(const std::vector<GlobalIndex> &node_of)
    {
      const Level &level = solved->result.hierarchy->finest();
      const Iterate &solution = solved->result.solution;
      const NodalFields nodal(solved->study->problem, level, solution.adjoint);
      const std::array<const mlcontrol::Vector *, 3> functions = {
        &solution.state, &solution.adjoint, &nodal.control};
      dealii::IndexSet relevant;
      dealii::DoFTools::extract_locally_relevant_dofs(dofs, relevant);
      for (std::size_t f = 0; f < vectors.size(); ++f)
        {
          const std::vector<double> values = level.gather_all(*functions[f]);
          vectors[f].reinit(dofs.locally_owned_dofs(), relevant, level.ranks.get());
          for (const dealii::types::global_dof_index i : dofs.locally_owned_dofs())
            vectors[f][i] = values[node_of[i]];
          vectors[f].update_ghost_values();
        }
    }
  };

  template <int dim>
  Solution<dim>::Solution(std::shared_ptr<const internal::SolvedStudy> solved)
    : fields(std::make_shared<Fields>(std::move(solved)))
  {
  }

  template <int dim>
  const Summary &Solution<dim>::summary() const
  {
    return fields->solved->result.summary;
  }

  template <int dim>
  const dealii::DoFHandler<dim> &Solution<dim>::dof_handler() const
  {
    return fields->built().dofs;
  }

  template <int dim>
  const dealii::Mapping<dim> &Solution<dim>::mapping() const
  {
    return dof_handler().get_fe().reference_cell().template get_default_linear_mapping<dim, dim>();
  }

  template <int dim>
  auto Solution<dim>::state() const -> const Vector &
  {
    return fields->built().vectors[0];
  }

  template <int dim>
  auto Solution<dim>::adjoint() const -> const Vector &
  {
    return fields->built().vectors[1];
  }

  template <int dim>
  auto Solution<dim>::control() const -> const Vector &
  {
    return fields->built().vectors[2];
  }

  template class Solution<2>;
  template class Solution<3>;
} // namespace mlcontrol
