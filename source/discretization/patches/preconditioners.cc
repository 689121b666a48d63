// The patch engine's preconditioners see all mass matrices as their lumped diagonals.

#include "discretization/patches/assembled_matrix.h"
#include "discretization/patches/multigrid.h"
#include "discretization/patches/patch_engine.h"
#include "discretization/patches/projection.h"

namespace mlcontrol::patches
{
  namespace
  {
    class GeometricMultigrid : public LinearOperator
    {
    public:
      GeometricMultigrid(const Hierarchy &hierarchy, CoarseSolver coarse, std::vector<Vector> shift)
        : cycle(hierarchy, std::move(coarse), std::move(shift))
      {
      }

      void vmult(Vector &function, const Vector &load) const override
      {
        cycle.vmult({&function}, {&load});
      }

    private:
      MultigridCycle<1> cycle;
    };
  } // namespace

  BorderedMatrix PatchEngine::definite_matrix(const Matrix &k, const unsigned int index) const
  {
    const CoarseSpace &coarse = coarse_space(index);
    BorderedMatrix matrix =
      project(hierarchy[index].stiffness.source(), space(index), space(index), coarse);
    const std::optional<Vector> strength = k.strength();
    if (!strength)
      return matrix;
    const Vector diagonal = coarse.collect(restrict_load(*strength, index));
    for (unsigned int i = 0; i < coarse.dimension(); ++i)
      matrix.values[matrix.pattern->position(i, i)] += diagonal[i];
    return matrix;
  }

  AssembledMatrix PatchEngine::assembled_matrix(const Matrix &k, Orientation /*orientation*/) const
  {
    return assemble(hierarchy.back(), k.strength(), hierarchy.back().unit);
  }

  AssembledMatrix PatchEngine::assembled_stiffness(const unsigned int index) const
  {
    return assemble(hierarchy[index], std::nullopt, 1);
  }

  std::unique_ptr<LinearOperator> PatchEngine::multigrid(const Matrix &k,
                                                         Orientation /*orientation*/,
                                                         CoarseSolver coarse,
                                                         Smoothing /*smoothing*/) const
  {
    std::optional<Vector> strength = k.strength();
    return std::make_unique<GeometricMultigrid>(hierarchy, std::move(coarse),
                                                strength ? list_of(std::move(*strength)) :
                                                           std::vector<Vector>());
  }

  Jacobian::Cycle PatchEngine::multigrid(const Jacobian &jacobian,
                                         CoarseSolver coarse,
                                         Smoothing /*smoothing*/) const
  {
    const auto cycle = std::make_shared<MultigridCycle<2>>(
      hierarchy, std::move(coarse),
      list_of(jacobian.k->row_sums(), jacobian.c->row_sums(), jacobian.w->row_sums()));
    return [cycle](const Iterate &load) {
      Iterate result;
      cycle->vmult({&result.state, &result.adjoint}, {&load.state, &load.adjoint});
      return result;
    };
  }
} // namespace mlcontrol::patches
