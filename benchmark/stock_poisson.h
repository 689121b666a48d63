#pragma once

#include <mpi.h>

namespace mlcontrol
{
  /**
   * One Poisson solve as deal.II's tutorials do it, from the mesh to the solution: FEValues,
   * conjugate gradients and Trilinos ML, on the unit box with 8 cells a side and then refined.
   */
  template <int dim>
  void solve_stock_poisson(unsigned int refinements, MPI_Comm communicator);
} // namespace mlcontrol
