#include "discretization/coarse_solver.h"

namespace mlcontrol
{
  void CoarseSolver::solve(std::vector<Vector> &unknowns) const
  {
    std::vector<Vector *> pointers;
    for (Vector &unknown : unknowns)
      {
        unknown = space.collect(unknown);
        pointers.push_back(&unknown);
      }
    factorization->solve(pointers);
    for (Vector &unknown : unknowns)
      unknown = space.expand(unknown);
  }
} // namespace mlcontrol
