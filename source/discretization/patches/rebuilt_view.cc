#include "discretization/patches/rebuilt_view.h"

#include "mesh/triangulation.h"

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping.h>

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
        const CellList cells(level.mesh.shape, level.gather_cells());
        triangulation = std::make_unique<Shared>(level.ranks.get(), Shared::none, false,
                                                 Shared::partition_custom_signal);
        const auto partition = [this, n_ranks = level.ranks.size()] {
          for (const auto &cell : triangulation->active_cell_iterators())
            cell->set_subdomain_id(std::size_t(cell->active_cell_index()) * n_ranks /
                                   triangulation->n_active_cells());
        };
        triangulation->signals.create.connect(partition);

        create_triangulation(*triangulation, engine.mesh, cells);
        dofs.reinit(*triangulation);
        if (level.patch.shape.is_simplex)
          dofs.distribute_dofs(dealii::FE_SimplexP<dim>(1));
        else
          dofs.distribute_dofs(dealii::FE_Q<dim>(1));

        node_of.resize(dofs.n_dofs());
        for (const auto &cell : dofs.active_cell_iterators())
          for (const unsigned int v : cell->vertex_indices())
            node_of[cell->vertex_dof_index(v, 0)] = cell->vertex_index(v);
      }

      const dealii::DoFHandler<dim> &dof_handler() const override { return dofs; }

      const dealii::Mapping<dim> &mapping() const override
      {
        return dealii::get_default_linear_mapping(*triangulation);
      }

    private:
      using Shared = dealii::parallel::shared::Triangulation<dim>;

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
