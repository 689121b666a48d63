#include "discretization/seam/discretization.h"

#include "discretization/deal_ii/deal_ii_engine.h"
#include "discretization/patches/patch_engine.h"

namespace mlcontrol
{
  std::unique_ptr<Discretization> make_discretization(const Problem &problem,
                                                      const CoarseMesh &mesh,
                                                      const DiscretizationSettings &settings,
                                                      const bool adaptive,
                                                      const Communicator &ranks)
  {
    if (settings.engine == EngineName::patches)
      return std::make_unique<patches::PatchEngine>(problem, mesh, settings, ranks);
    if (mesh.dim() == 2)
      return std::make_unique<deal_ii::DealIIEngine<2>>(problem, mesh, settings, adaptive, ranks);
    return std::make_unique<deal_ii::DealIIEngine<3>>(problem, mesh, settings, adaptive, ranks);
  }
} // namespace mlcontrol
