#include "pfmg_poisson.h"

#ifdef MLCONTROL_WITH_HYPRE
#include <HYPRE_struct_ls.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace mlcontrol
{
  namespace
  {
    using Index = std::array<HYPRE_Int, 3>;

    /// The lower half of the stencil, without the couplings to the boundary.
    void set_laplacian(HYPRE_StructMatrix matrix,
                       const int dim,
                       Index first,
                       Index last,
                       const std::size_t n_unknowns)
    {
      for (HYPRE_Int entry = 0; entry <= dim; ++entry)
        {
          std::vector<double> values(n_unknowns, entry == dim ? 2 * dim : -1);
          HYPRE_StructMatrixSetBoxValues(matrix, first.data(), last.data(), 1, &entry,
                                         values.data());
          if (entry == dim)
            break;
          Index end_of_layer = last;
          end_of_layer[entry] = first[entry];
          values.assign(n_unknowns / last[entry], 0);
          HYPRE_StructMatrixSetBoxValues(matrix, first.data(), end_of_layer.data(), 1, &entry,
                                         values.data());
        }
      HYPRE_StructMatrixAssemble(matrix);
    }

    /// h² times a product of sines.
    std::vector<double> make_load(const int dim, const int n)
    {
      std::vector<double> sines;
      for (int i = 1; i < n; ++i)
        sines.push_back(std::sin(M_PI * i / n));
      std::vector<double> load = {1. / n / n};
      for (int d = 0; d < dim; ++d)
        {
          std::vector<double> longer;
          longer.reserve(load.size() * sines.size());
          for (const double sine : sines)
            for (const double value : load)
              longer.push_back(sine * value);
          load.swap(longer);
        }
      return load;
    }
  } // namespace

  bool solve_pfmg_poisson(const int dim, const int n_cells_a_side)
  {
    Index first = {1, 1, 1};
    Index last{};
    last.fill(n_cells_a_side - 1);
    HYPRE_StructGrid grid = nullptr;
    HYPRE_StructGridCreate(MPI_COMM_SELF, dim, &grid);
    HYPRE_StructGridSetExtents(grid, first.data(), last.data());
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructStencil stencil = nullptr;
    HYPRE_StructStencilCreate(dim, dim + 1, &stencil);
    for (int entry = 0; entry <= dim; ++entry)
      {
        Index offset = {-(entry == 0), -(entry == 1), -(entry == 2 && dim == 3)};
        HYPRE_StructStencilSetElement(stencil, entry, offset.data());
      }

    std::vector<double> values = make_load(dim, n_cells_a_side);
    HYPRE_StructMatrix matrix = nullptr;
    HYPRE_StructMatrixCreate(MPI_COMM_SELF, grid, stencil, &matrix);
    HYPRE_StructMatrixSetSymmetric(matrix, 1);
    HYPRE_StructMatrixInitialize(matrix);
    set_laplacian(matrix, dim, first, last, values.size());
    HYPRE_StructVector load = nullptr;
    HYPRE_StructVector solution = nullptr;
    for (HYPRE_StructVector *vector : {&load, &solution})
      {
        HYPRE_StructVectorCreate(MPI_COMM_SELF, grid, vector);
        HYPRE_StructVectorInitialize(*vector);
      }
    HYPRE_StructVectorSetBoxValues(load, first.data(), last.data(), values.data());
    HYPRE_StructVectorAssemble(load);
    HYPRE_StructVectorAssemble(solution);

    // Its fastest choices here: rediscretised levels, and red-black Gauss-Seidel on every other
    // one.
    HYPRE_StructSolver solver = nullptr;
    HYPRE_StructPFMGCreate(MPI_COMM_SELF, &solver);
    HYPRE_StructPFMGSetTol(solver, 0.1 / n_cells_a_side / n_cells_a_side);
    HYPRE_StructPFMGSetRAPType(solver, 1);
    HYPRE_StructPFMGSetRelaxType(solver, 2);
    HYPRE_StructPFMGSetSkipRelax(solver, 1);
    HYPRE_StructPFMGSetup(solver, matrix, load, solution);
    HYPRE_StructPFMGSolve(solver, matrix, load, solution);

    Index center{};
    center.fill(n_cells_a_side / 2);
    double value = 0;
    HYPRE_StructVectorGetValues(solution, center.data(), &value);
    HYPRE_StructPFMGDestroy(solver);
    HYPRE_StructVectorDestroy(solution);
    HYPRE_StructVectorDestroy(load);
    HYPRE_StructMatrixDestroy(matrix);
    HYPRE_StructStencilDestroy(stencil);
    HYPRE_StructGridDestroy(grid);
    if (!(std::abs(value * dim * M_PI * M_PI - 1) < 2. / n_cells_a_side / n_cells_a_side))
      throw std::runtime_error("PFMG did not solve Poisson's equation");
    return true;
  }
} // namespace mlcontrol
#else
bool mlcontrol::solve_pfmg_poisson(int /*dim*/, int /*n_cells_a_side*/)
{
  return false;
}
#endif
