#pragma once

namespace mlcontrol
{
  /**
   * One Poisson solve on the unit box by hypre's structured multigrid, with finite differences and
   * on this rank alone, to a residual of a tenth of h². False if hypre is not installed.
   */
  bool solve_pfmg_poisson(int dim, int n_cells_a_side);
} // namespace mlcontrol
