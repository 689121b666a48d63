#include "linear/coarse_solver.h"

namespace mlcontrol
{
  CoarseSolver::CoarseSolver(const Hierarchy &hierarchy,
                             const unsigned int index,
                             const Vector &shift)
    : index(index)
    , space(hierarchy.coarse_space(index))
  {
    BorderedMatrix matrix =
      space.project(hierarchy[index].level, source_of(hierarchy[index].stiffness));
    const Vector diagonal = space.collect(hierarchy.restrict_load(shift, index));
    for (unsigned int i = 0; i < space.dimension(); ++i)
      matrix.values[matrix.pattern->position(i, i)] += diagonal[i];
    factorization = Factorization::of(matrix);
  }

  CoarseSolver::CoarseSolver(const Hierarchy &hierarchy,
                             const unsigned int index,
                             const MatrixSource &k,
                             const MatrixSource &c,
                             const MatrixSource &w)
    : index(index)
    , space(hierarchy.coarse_space(index))
  {
    const Level &finest = hierarchy.finest();
    const std::array<BorderedMatrix, 3> blocks = {
      space.project(finest, k), space.project(finest, c), space.project(finest, w)};
    factorization = Factorization::of(blocks[0], blocks[1], blocks[2]);
  }

  void CoarseSolver::solve(std::vector<Vector> &components) const
  {
    std::vector<Vector *> pointers;
    for (Vector &component : components)
      {
        component = space.collect(component);
        pointers.push_back(&component);
      }
    factorization->solve(pointers);
    for (Vector &component : components)
      component = space.expand(component);
  }
} // namespace mlcontrol
