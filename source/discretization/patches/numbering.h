#pragma once

#include "discretization/patches/patch.h"

namespace mlcontrol::patches
{
  struct Numbering
  {
    /**
     * Local indices by batch, patch node and lane. The last cell also fills the spare lanes. In a
     * full batch the patches' inner nodes are consecutive in this order, and load as whole packs.
     */
    Array<unsigned int> indices;

    /// The owned nodes that batch b is the first to meet are those from batch_start[b] to
    /// batch_start[b + 1].
    std::vector<unsigned int> batch_start = {0};

    std::unique_ptr<const NodeExchange> exchange;
  };

  /// Numbers the nodes of a mesh whose cells are all subdivided as the patch.
  Numbering number_nodes(const MacroMesh &mesh, const Patch &patch, const Communicator &ranks);
} // namespace mlcontrol::patches
