#include "discretization/discretization.h"

#include "discretization/patches/patch_engine.h"

namespace mlcontrol
{
  std::unique_ptr<Discretization>
  Discretization::create(const Problem &problem,
                         const CoarseMesh &mesh,
                         const DiscretizationSettings & /*settings*/,
                         const bool adaptive,
                         const Communicator &ranks)
  {
    return std::make_unique<patches::PatchEngine>(problem, mesh, adaptive, ranks);
  }
} // namespace mlcontrol
