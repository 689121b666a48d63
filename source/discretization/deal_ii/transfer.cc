#include "discretization/deal_ii/transfer.h"

#include <deal.II/fe/fe_tools.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>
#include <deal.II/multigrid/mg_transfer_matrix_free.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    using Kinship = Coarsening::Kinship;

    /// From the matrices of one component.
    Kinship for_all_components(const dealii::FullMatrix<double> &embedding,
                               const dealii::FullMatrix<double> &interpolation,
                               const unsigned int n_components)
    {
      const unsigned int n_fine = embedding.m();
      const unsigned int n_coarse = embedding.n();
      Kinship result;
      result.embedding.reinit(n_components * n_fine, n_components * n_coarse);
      for (unsigned int c = 0; c < n_components; ++c)
        {
          result.embedding.fill(embedding, c * n_fine, c * n_coarse);
          for (unsigned int i = 0; i < n_coarse; ++i)
            for (unsigned int j = 0; j < n_fine; ++j)
              if (interpolation(i, j) != 0)
                result.interpolation.push_back(
                  {c * n_coarse + i, c * n_fine + j, interpolation(i, j)});
        }
      return result;
    }

    template <int dim>
    Kinship between_degrees(const Element<dim> &coarse, const Element<dim> &fine)
    {
      const auto at_nodes_of = [](const auto &nodes, const auto &functions) {
        dealii::FullMatrix<double> matrix(nodes.n_dofs_per_cell(), functions.n_dofs_per_cell());
        dealii::FETools::get_interpolation_matrix(functions, nodes, matrix);
        return matrix;
      };
      return for_all_components(at_nodes_of(*fine.fe, *coarse.fe),
                                at_nodes_of(*coarse.fe, *fine.fe), fine.n_components());
    }

    /// The nodes of a simplex are nodes of its children: there the embedding has a row of the
    /// identity.
    dealii::FullMatrix<double> injection(const dealii::FullMatrix<double> &embedding)
    {
      dealii::FullMatrix<double> matrix(embedding.n(), embedding.m());
      for (unsigned int fine = 0; fine < embedding.m(); ++fine)
        for (unsigned int coarse = 0; coarse < embedding.n(); ++coarse)
          if (std::abs(embedding(fine, coarse) - 1) < CellShape::rounding)
            matrix(coarse, fine) = 1;
      return matrix;
    }

    template <int dim>
    void add_children(const Element<dim> &element,
                      const dealii::RefinementCase<dim> &refinement,
                      std::vector<Kinship> &kinships)
    {
      const dealii::FiniteElement<dim> &fe = *element.fe;
      std::vector<bool> is_taken(fe.n_dofs_per_cell());
      for (unsigned int child = 0; child < element.shape.children.size(); ++child)
        {
          const dealii::FullMatrix<double> &embedding =
            fe.get_prolongation_matrix(child, refinement);
          dealii::FullMatrix<double> interpolation = element.shape.is_simplex ?
                                                       injection(embedding) :
                                                       fe.get_restriction_matrix(child, refinement);
          for (unsigned int i = 0; i < is_taken.size(); ++i)
            for (unsigned int j = 0, was_taken = is_taken[i]; j < is_taken.size(); ++j)
              if (was_taken != 0)
                interpolation(i, j) = 0;
              else if (interpolation(i, j) != 0)
                is_taken[i] = true;
          kinships.push_back(for_all_components(embedding, interpolation, element.n_components()));
        }
    }

    template <int dim>
    std::unique_ptr<Coarsening> make_coarsening(const std::vector<CellKey> &coarse_keys,
                                                const Element<dim> &coarse_element,
                                                const MeshLevel<dim> &fine)
    {
      // From deal.II 9.6 on, a tetrahedron is refined in one of three ways.
      std::map<std::uint8_t, unsigned int> first_children;
      const auto kinship_of = [&](const std::size_t cell, const bool is_child,
                                  std::vector<Kinship> &kinships) -> std::optional<unsigned int> {
        if (&coarse_element != fine.element.get() && kinships.empty())
          kinships.push_back(between_degrees(coarse_element, *fine.element));
        if (!is_child)
          return &coarse_element != fine.element.get() ? std::optional(0U) : std::nullopt;
        const dealii::RefinementCase<dim> refinement =
          fine.mesh->cells[cell]->parent()->refinement_case();
        const auto [first, is_new] = first_children.try_emplace(refinement, kinships.size());
        if (is_new)
          add_children(*fine.element, refinement, kinships);
        const CellKey &key = fine.mesh->keys[cell];
        return first->second + key.child_taken(key.depth - 1, dim);
      };
      return std::make_unique<Coarsening>(coarse_keys, fine.mesh->keys,
                                          coarse_element.system->n_dofs_per_cell(), kinship_of,
                                          fine.space());
    }

    /// As in step-37. While no cell changes its owner, a level has the numbers that it had when it
    /// was active.
    template <int dim>
    class TransferInPlace : public Transfer
    {
    public:
      explicit TransferInPlace(dealii::DoFHandler<dim> &dof_handler)
        : level(dof_handler.get_triangulation().n_global_levels() - 1)
      {
        dof_handler.distribute_mg_dofs();
        transfer.build(dof_handler);
      }

      void prolongate_and_add(LevelVector &function, const LevelVector &coarse) const override
      {
        transfer.prolongate_and_add(level, function, coarse);
      }

      void restrict_and_add(LevelVector &coarse, const LevelVector &load) const override
      {
        transfer.restrict_and_add(level, coarse, load);
      }

    private:
      const unsigned int level;
      dealii::MGTransferMatrixFree<dim, double> transfer;
    };

    template <int dim>
    class TwoLevelTransfer : public Transfer
    {
    public:
      TwoLevelTransfer(const MeshLevel<dim> &coarse, const MeshLevel<dim> &fine)
      {
        if (coarse.element == fine.element)
          transfer.reinit_geometric_transfer(fine.dof_handler, coarse.dof_handler,
                                             fine.hanging_constraints, coarse.hanging_constraints);
        else
          transfer.reinit_polynomial_transfer(fine.dof_handler, coarse.dof_handler,
                                              fine.hanging_constraints, coarse.hanging_constraints);
      }

      void prolongate_and_add(LevelVector &function, const LevelVector &coarse) const override
      {
        transfer.prolongate_and_add(function, coarse);
      }

      void restrict_and_add(LevelVector &coarse, const LevelVector &load) const override
      {
        transfer.restrict_and_add(coarse, load);
      }

    private:
      dealii::MGTwoLevelTransfer<dim, LevelVector> transfer;
    };

    /// P as a sparse matrix of the element's embeddings, as in MGTransferPrebuilt.
    class PrebuiltTransfer : public Transfer
    {
    public:
      PrebuiltTransfer(const Level &coarse, const Level &fine)
        : coarse(coarse)
      {
        const FreeCombinations combinations = fine.space().free_combinations();
        const NodeExchange &layout = coarse.space().layout();
        std::vector<bool> is_wanted(fine.space().n_local());
        for (unsigned int i = 0; i < fine.space().layout().n_owned; ++i)
          is_wanted[i] = combinations.is_free(i);
        for (const unsigned int i : fine.space().dirichlet_nodes())
          is_wanted[i] = i < fine.space().layout().n_owned;

        Array<GlobalIndex> columns;
        std::vector<GlobalIndex> ghosts;
        const auto add_row = [&](const unsigned int node, const GlobalIndex *coarse_nodes,
                                 const double *weights) {
          for (unsigned int j = 0; is_wanted[node] && j < coarse.nodes.width; ++j)
            if (weights[j] != 0)
              {
                entries.push_back({node, 0, weights[j]});
                columns.push_back(coarse_nodes[j]);
                if (coarse_nodes[j] - layout.first_owned >= layout.n_owned)
                  ghosts.push_back(coarse_nodes[j]);
              }
          is_wanted[node] = false;
        };
        fine.to_below->for_each_row(fine.nodes, coarse.global_nodes(), add_row);
        parents.emplace(layout.ranks, layout.n_owned, std::move(ghosts));
        for (std::size_t e = 0; e < entries.size(); ++e)
          entries[e].column = parents->to_local(columns[e]);
      }

      void prolongate_and_add(LevelVector &function,
                              const LevelVector &coarse_function) const override
      {
        Vector values = coarse.to_function(coarse_function);
        values.resize(parents->n_local());
        parents->update_ghosts(values.data());
        for (const auto &[row, column, weight] : entries)
          function.local_element(row) += weight * values[column];
      }

      void restrict_and_add(LevelVector &coarse_load, const LevelVector &load) const override
      {
        Vector sums(parents->n_local());
        for (const auto &[row, column, weight] : entries)
          sums[column] += weight * load.local_element(row);
        parents->add_to_owners(sums.data());
        sums.resize(coarse.space().n_local());
        coarse.space().finish_load(sums.data());
        for (unsigned int i = 0; i < parents->n_owned; ++i)
          coarse_load.local_element(i) += sums[i];
      }

    private:
      struct Entry
      {
        unsigned int row;
        unsigned int column;
        double weight;
      };

      const Level &coarse;
      /// The coarse nodes that this rank owns or needs.
      std::optional<NodeExchange> parents;
      Array<Entry> entries;
    };
  } // namespace

  template <int dim>
  void link(const MeshLevel<dim> &coarse, MeshLevel<dim> &fine)
  {
    Level &level = *fine.algebra;
    level.to_below = make_coarsening(coarse.mesh->keys, *coarse.element, fine);

    // MGTwoLevelTransfer numbers all cells that the depth of a mesh would allow. deal.II 9.4 keeps
    // an array of that size, 17 GB for an L-shape of 43,000 nodes, and deeper meshes overflow the
    // numbers.
    const auto &triangulation = fine.mesh->triangulation();
    const double n_possible_cells = std::ldexp(static_cast<double>(fine.mesh->coarse.cells.size()),
                                               dim * (triangulation.n_global_levels() - 1));
    const bool is_deep = n_possible_cells > 16. * triangulation.n_global_active_cells();

    // On simplices it mixes up the components of a system, and it has no use for a pressure's
    // constraints.
    if (is_deep || fine.space().has_pressure() ||
        (fine.mesh->shape.is_simplex && fine.element->n_components() > 1))
      level.from_below = std::make_unique<PrebuiltTransfer>(*coarse.algebra, level);
    else
      level.from_below = std::make_unique<TwoLevelTransfer<dim>>(coarse, fine);
  }

  template <int dim>
  void link(const std::vector<CellKey> &coarse_keys, const Level &coarse, MeshLevel<dim> &fine)
  {
    fine.algebra->to_below = make_coarsening(coarse_keys, *fine.element, fine);
    if (fine.space().has_pressure())
      fine.algebra->from_below = std::make_unique<PrebuiltTransfer>(coarse, *fine.algebra);
    else
      fine.algebra->from_below = std::make_unique<TransferInPlace<dim>>(fine.dof_handler);
  }

  template void link(const MeshLevel<2> &, MeshLevel<2> &);
  template void link(const MeshLevel<3> &, MeshLevel<3> &);
  template void link(const std::vector<CellKey> &, const Level &, MeshLevel<2> &);
  template void link(const std::vector<CellKey> &, const Level &, MeshLevel<3> &);
} // namespace mlcontrol::deal_ii
