#include "linear/coarse_solver.h"
#include "linear/preconditioner.h"

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

namespace mlcontrol
{
  namespace
  {
    namespace Trilinos = dealii::TrilinosWrappers;
    using Index = dealii::types::global_dof_index;

    /// This rank's contributions to the rows of (A + S)/unit, with the identity at constrained
    /// nodes.
    std::vector<std::map<Index, double>> local_rows(const Hierarchy::Stage &stage,
                                                    const Vector &shift)
    {
      const Level &level = stage.level;
      const auto combinations = level.free_combinations();
      std::vector<std::map<Index, double>> rows(level.n_local());
      for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
        level.patch.for_each_entry(
          stage.stiffness.entries(cell / n_lanes), cell % n_lanes,
          [&](const unsigned int i, const unsigned int j, const double entry) {
            for (const auto &row : combinations[level.index(cell, i)])
              for (const auto &column : combinations[level.index(cell, j)])
                rows[level.layout().to_local(row.node)][column.node] +=
                  row.weight * column.weight * entry / stage.unit;
          });
      for (unsigned int i = 0; i < level.layout().n_owned; ++i)
        rows[i][level.layout().to_global(i)] += stage.diagonal[i] > 0 ? shift[i] / stage.unit : 1;
      return rows;
    }

    /// One of Trilinos's preconditioners, on an assembled copy of the finest level's matrix.
    template <typename Method>
    class Assembled : public Preconditioner
    {
    public:
      Assembled(const Hierarchy &hierarchy,
                const Vector &shift,
                const typename Method::AdditionalData &options)
        : stage(hierarchy[hierarchy.top()])
      {
        const NodeExchange &layout = stage.level.layout();
        dealii::IndexSet owned(layout.n_global);
        owned.add_range(layout.first_owned, layout.first_owned + layout.n_owned);
        const std::vector<std::map<Index, double>> rows = local_rows(stage, shift);
        const auto for_each_row = [&](const auto &visit) {
          for (unsigned int i = 0; i < rows.size(); ++i)
            {
              std::vector<Index> columns;
              std::vector<double> values;
              for (const auto &[column, value] : rows[i])
                {
                  columns.push_back(column);
                  values.push_back(value);
                }
              if (!columns.empty())
                visit(layout.to_global(i), columns, values);
            }
        };

        Trilinos::SparsityPattern pattern(owned, stage.level.ranks.get());
        for_each_row([&](const Index row, const auto &columns, const auto & /*values*/) {
          pattern.add_entries(row, columns.begin(), columns.end());
        });
        pattern.compress();
        matrix.reinit(pattern);
        for_each_row([&](const Index row, const auto &columns, const auto &values) {
          matrix.add(row, columns, values);
        });
        matrix.compress(dealii::VectorOperation::add);

        method.initialize(matrix, options);
        source.reinit(owned, stage.level.ranks.get());
        result.reinit(source);
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        const Level &level = stage.level;
        std::copy_n(load.begin(), level.layout().n_owned, source.begin());
        method.vmult(result, source);
        function.resize(level.n_local());
        std::transform(result.begin(), result.end(), function.begin(),
                       [this](const double x) { return x / stage.unit; });
        level.layout().update_ghosts(function.data());
        level.clear_dirichlet_nodes(function);
      }

    private:
      const Hierarchy::Stage &stage;
      Trilinos::SparseMatrix matrix;
      Method method;
      mutable Trilinos::MPI::Vector source;
      mutable Trilinos::MPI::Vector result;
    };

    /// Adds a coarse correction to the subdomain solves, without which the iterations grow as 1/h.
    class TwoLevelSchwarz : public Preconditioner
    {
    public:
      TwoLevelSchwarz(const Hierarchy &hierarchy, const Vector &shift, CoarseSolver coarse)
        : hierarchy(hierarchy)
        , subdomains(hierarchy, shift, options())
        , coarse(std::move(coarse))
      {
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        subdomains.vmult(function, load);
        std::vector<Vector> correction = {hierarchy.restrict_load(load, coarse.index)};
        coarse.solve(correction);
        add(function, 1., hierarchy.prolongate(std::move(correction[0]), coarse.index));
      }

    private:
      static Trilinos::PreconditionILU::AdditionalData options()
      {
        Trilinos::PreconditionILU::AdditionalData data;
        data.ilu_fill = 1;
        data.overlap = 1;
        return data;
      }

      const Hierarchy &hierarchy;
      Assembled<Trilinos::PreconditionILU> subdomains;
      CoarseSolver coarse;
    };

    /// Trilinos's preconditioners fail on a rank without rows.
    bool leaves_a_rank_idle(const Level &level)
    {
      return level.ranks.any(level.layout().n_owned == 0);
    }
  } // namespace

  std::unique_ptr<Preconditioner> make_algebraic_multigrid(const Hierarchy &hierarchy,
                                                           const Vector &shift)
  {
    if (leaves_a_rank_idle(hierarchy.finest()))
      return make_geometric_multigrid(hierarchy, shift);
    Trilinos::PreconditionAMG::AdditionalData options;
    options.aggregation_threshold = 0.02;
    return std::make_unique<Assembled<Trilinos::PreconditionAMG>>(hierarchy, shift, options);
  }

  std::unique_ptr<Preconditioner> make_domain_decomposition(const Hierarchy &hierarchy,
                                                            const Vector &shift)
  {
    const Level &level = hierarchy.finest();
    if (leaves_a_rank_idle(level))
      return make_geometric_multigrid(hierarchy, shift);
    const double most_coarse_nodes =
      std::min(static_cast<double>(level.n_nodes()) / 10, level.dim() == 2 ? 20000. : 5000.);
    CoarseSolver coarse(hierarchy, hierarchy.last_within(most_coarse_nodes), shift);
    return coarse.is_regular() ?
             std::make_unique<TwoLevelSchwarz>(hierarchy, shift, std::move(coarse)) :
             nullptr;
  }
} // namespace mlcontrol
