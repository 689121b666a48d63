#pragma once

#include "discretization/patches/batch.h"

#include <map>

namespace mlcontrol::patches
{
  /// The sensors in this rank's cells as loose points, by batch. Each is in one cell of one rank.
  std::multimap<unsigned int, Block> sensor_blocks(const Level &level, const Problem &problem);
} // namespace mlcontrol::patches
