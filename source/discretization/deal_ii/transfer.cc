#include "discretization/deal_ii/transfer.h"

#include <deal.II/fe/fe_tools.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    using Kinship = Coarsening::Kinship;

    /// From the matrices of one component.
    std::shared_ptr<const Kinship> for_all_components(const Kinship &one,
                                                      const unsigned int n_components)
    {
      const auto repeated = [&](const dealii::FullMatrix<double> &block) {
        dealii::FullMatrix<double> matrix(n_components * block.m(), n_components * block.n());
        for (unsigned int c = 0; c < n_components; ++c)
          matrix.fill(block, c * block.m(), c * block.n());
        return matrix;
      };
      return std::make_shared<Kinship>(
        Kinship{repeated(one.embedding), repeated(one.interpolation)});
    }

    template <int dim>
    std::shared_ptr<const Kinship> between_degrees(const Element<dim> &coarse,
                                                   const Element<dim> &fine)
    {
      const auto at_nodes_of = [](const auto &nodes, const auto &functions) {
        dealii::FullMatrix<double> matrix(nodes.n_dofs_per_cell(), functions.n_dofs_per_cell());
        dealii::FETools::get_interpolation_matrix(functions, nodes, matrix);
        return matrix;
      };
      return for_all_components(
        {at_nodes_of(*fine.fe, *coarse.fe), at_nodes_of(*coarse.fe, *fine.fe)},
        fine.n_components());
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
    std::vector<std::shared_ptr<const Kinship>>
    of_children(const Element<dim> &element, const dealii::RefinementCase<dim> &refinement)
    {
      const dealii::FiniteElement<dim> &fe = *element.fe;
      std::vector<std::shared_ptr<const Kinship>> children;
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
          children.push_back(
            for_all_components({embedding, interpolation}, element.n_components()));
        }
      return children;
    }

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

    /// P as a Trilinos matrix of the element's embeddings, as in MGTransferPrebuilt.
    class PrebuiltTransfer : public Transfer
    {
    public:
      template <int dim>
      PrebuiltTransfer(const MeshLevel<dim> &coarse, const MeshLevel<dim> &fine)
        : coarse(coarse)
        , matrix(fine.dof_handler.locally_owned_dofs(),
                 coarse.dof_handler.locally_owned_dofs(),
                 fine.mesh->ranks.get(),
                 coarse.nodes.width)
      {
        const NodeExchange &layout = fine.space().layout();
        std::vector<bool> is_done(layout.n_owned);
        std::vector<dealii::types::global_dof_index> columns(coarse.nodes.width);
        const auto set_row = [&](const unsigned int node, const GlobalIndex *coarse_nodes,
                                 const double *weights) {
          const GlobalIndex row = layout.to_global(node);
          if (node >= layout.n_owned || is_done[node] ||
              fine.hanging_constraints.is_constrained(row))
            return;
          is_done[node] = true;
          std::copy_n(coarse_nodes, columns.size(), columns.begin());
          matrix.set(row, columns.size(), columns.data(), weights, true);
        };
        fine.to_below->for_each_row(fine.nodes, coarse.global_nodes(), set_row);
        matrix.compress(dealii::VectorOperation::insert);
        fine.initialize(fine_scratch);
        coarse.initialize(coarse_scratch);
      }

      void prolongate_and_add(LevelVector &function,
                              const LevelVector &coarse_function) const override
      {
        matrix.vmult(fine_scratch, coarse.to_level_vector(coarse.to_function(coarse_function)));
        function += fine_scratch;
      }

      void restrict_and_add(LevelVector &coarse_load, const LevelVector &load) const override
      {
        matrix.Tvmult(coarse_scratch, load);
        coarse_load += coarse.to_level_vector(coarse.to_load(coarse_scratch));
      }

    private:
      const Level &coarse;
      SparseMatrix matrix;
      mutable LevelVector fine_scratch;
      mutable LevelVector coarse_scratch;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Coarsening> make_coarsening(const MeshLevel<dim> &coarse,
                                              const MeshLevel<dim> &fine)
  {
    const auto same_cell =
      coarse.element != fine.element ? between_degrees(*coarse.element, *fine.element) : nullptr;
    // From deal.II 9.6 on, a tetrahedron is refined in one of three ways.
    std::map<std::uint8_t, std::vector<std::shared_ptr<const Kinship>>> children;
    const auto kinship_of = [&](const std::size_t cell,
                                const bool is_child) -> const std::shared_ptr<const Kinship> & {
      if (!is_child)
        return same_cell;
      const dealii::RefinementCase<dim> refinement =
        fine.mesh->cells[cell]->parent()->refinement_case();
      auto &known = children[refinement];
      if (known.empty())
        known = of_children(*fine.element, refinement);
      const CellKey &key = fine.mesh->keys[cell];
      return known[key.child_taken(key.depth - 1, dim)];
    };
    return std::make_unique<Coarsening>(coarse.mesh->keys, fine.mesh->keys, coarse.nodes.width,
                                        kinship_of, fine.space());
  }

  template <int dim>
  std::unique_ptr<Transfer> make_transfer(const MeshLevel<dim> &coarse, const MeshLevel<dim> &fine)
  {
    // MGTwoLevelTransfer numbers all cells that the depth of a mesh would allow. deal.II 9.4 keeps
    // an array of that size, 17 GB for an L-shape of 43,000 nodes, and deeper meshes overflow the
    // numbers.
    const auto &triangulation = fine.mesh->triangulation();
    const double n_possible_cells = std::ldexp(static_cast<double>(fine.mesh->coarse.cells.size()),
                                               dim * (triangulation.n_global_levels() - 1));
    const bool is_deep = n_possible_cells > 16. * triangulation.n_global_active_cells();

    // On simplices it mixes up the components of a system.
    if (is_deep || (fine.mesh->shape.is_simplex && fine.element->n_components() > 1))
      return std::make_unique<PrebuiltTransfer>(coarse, fine);
    return std::make_unique<TwoLevelTransfer<dim>>(coarse, fine);
  }

  template std::unique_ptr<Coarsening> make_coarsening(const MeshLevel<2> &, const MeshLevel<2> &);
  template std::unique_ptr<Transfer> make_transfer(const MeshLevel<2> &, const MeshLevel<2> &);
  template std::unique_ptr<Coarsening> make_coarsening(const MeshLevel<3> &, const MeshLevel<3> &);
  template std::unique_ptr<Transfer> make_transfer(const MeshLevel<3> &, const MeshLevel<3> &);
} // namespace mlcontrol::deal_ii
