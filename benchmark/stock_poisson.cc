#include "stock_poisson.h"
#include "base/deal_ii_versions.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparsity_tools.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace mlcontrol
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    void assemble(const DoFHandler<dim> &dofs,
                  const AffineConstraints<double> &constraints,
                  TrilinosWrappers::SparseMatrix &matrix,
                  TrilinosWrappers::MPI::Vector &load)
    {
      FEValues<dim> values(dofs.get_fe(), QGauss<dim>(2),
                           update_values | update_gradients | update_quadrature_points |
                             update_JxW_values);
      FullMatrix<double> cell_matrix(values.dofs_per_cell);
      dealii::Vector<double> cell_load(values.dofs_per_cell);
      std::vector<types::global_dof_index> indices(values.dofs_per_cell);
      for (const auto &cell : dofs.active_cell_iterators())
        {
          if (!cell->is_locally_owned())
            continue;
          values.reinit(cell);
          cell_matrix = 0;
          cell_load = 0;
          for (const unsigned int q : values.quadrature_point_indices())
            {
              double source = values.JxW(q);
              for (unsigned int d = 0; d < dim; ++d)
                source *= std::sin(numbers::PI * values.quadrature_point(q)[d]);
              for (const unsigned int i : values.dof_indices())
                {
                  for (const unsigned int j : values.dof_indices())
                    cell_matrix(i, j) +=
                      values.shape_grad(i, q) * values.shape_grad(j, q) * values.JxW(q);
                  cell_load(i) += source * values.shape_value(i, q);
                }
            }
          cell->get_dof_indices(indices);
          constraints.distribute_local_to_global(cell_matrix, cell_load, indices, matrix, load);
        }
      matrix.compress(VectorOperation::add);
      load.compress(VectorOperation::add);
    }
  } // namespace

  template <int dim>
  void solve_stock_poisson(const unsigned int refinements, MPI_Comm communicator)
  {
    parallel::distributed::Triangulation<dim> triangulation(communicator);
    GridGenerator::subdivided_hyper_cube(triangulation, 8);
    triangulation.refine_global(refinements);

    DoFHandler<dim> dofs(triangulation);
    dofs.distribute_dofs(FE_Q<dim>(1));
    const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dofs);
    AffineConstraints<double> constraints;
    deal_ii_versions::reinit(constraints, dofs.locally_owned_dofs(), relevant);
    DoFTools::make_zero_boundary_constraints(dofs, constraints);
    constraints.close();

    DynamicSparsityPattern pattern(relevant);
    DoFTools::make_sparsity_pattern(dofs, pattern, constraints, false);
    SparsityTools::distribute_sparsity_pattern(pattern, dofs.locally_owned_dofs(), communicator,
                                               relevant);
    TrilinosWrappers::SparseMatrix matrix;
    matrix.reinit(dofs.locally_owned_dofs(), pattern, communicator);
    TrilinosWrappers::MPI::Vector load(dofs.locally_owned_dofs(), communicator);
    assemble(dofs, constraints, matrix, load);

    TrilinosWrappers::PreconditionAMG multigrid;
    multigrid.initialize(matrix);
    TrilinosWrappers::MPI::Vector solution(dofs.locally_owned_dofs(), communicator);
    SolverControl control(1000, 1e-8 * load.l2_norm());
    SolverCG<TrilinosWrappers::MPI::Vector>(control).solve(matrix, solution, load, multigrid);
  }

  template void solve_stock_poisson<2>(unsigned int, MPI_Comm);
  template void solve_stock_poisson<3>(unsigned int, MPI_Comm);
} // namespace mlcontrol
