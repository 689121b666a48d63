#include "discretization/patches/rebuilt_view.h"

#include "mesh/triangulation.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>

namespace mlcontrol::patches
{
  namespace
  {
    template <int dim>
    class RebuiltView : public DealIIView<dim>
    {
    public:
      explicit RebuiltView(const PatchEngine &engine)
        : level(engine.space(engine.top()))
      {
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

        const CoarseMesh &coarse = engine.mesh;
        std::vector<int> part_ids;
        for (const std::vector<int> &ids : coarse.parts)
          part_ids.push_back(ids.front());
        const bool is_adaptive = engine.is_adaptive();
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

        node_of.resize(dofs.n_dofs());
        for (std::size_t c = 0; c < cells.size(); ++c)
          {
            const Cell cell = is_adaptive ?
                                deepest_ancestor(cells[c]) :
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
                node_of[cell->vertex_dof_index(v, 0)] =
                  cells[c].vertices[nearest - corners.begin()];
              }
          }
      }

      const dealii::DoFHandler<dim> &dof_handler() const override { return dofs; }

      const dealii::Mapping<dim> &mapping() const override
      {
        return dofs.get_fe().reference_cell().template get_default_linear_mapping<dim, dim>();
      }

    private:
      using Cell = typename dealii::DoFHandler<dim>::cell_iterator;
      using Shared = dealii::parallel::shared::Triangulation<dim>;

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

      void copy(const Vector &function,
                typename DealIIView<dim>::GhostedVector &target) const override
      {
        const std::vector<double> values = level.gather_all(function);
        target.reinit(dofs.locally_owned_dofs(),
                      dealii::DoFTools::extract_locally_relevant_dofs(dofs), level.ranks.get());
        for (const dealii::types::global_dof_index i : dofs.locally_owned_dofs())
          target[i] = values[node_of[i]];
        target.update_ghost_values();
      }

      const Level &level;
      std::unique_ptr<Shared> triangulation;
      dealii::DoFHandler<dim> dofs;
      /// Where each of deal.II's degrees of freedom is among the level's nodes.
      std::vector<GlobalIndex> node_of;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<DealIIView<dim>> rebuild(const PatchEngine &engine)
  {
    return std::make_unique<RebuiltView<dim>>(engine);
  }

  template std::unique_ptr<DealIIView<2>> rebuild(const PatchEngine &);
  template std::unique_ptr<DealIIView<3>> rebuild(const PatchEngine &);
} // namespace mlcontrol::patches
