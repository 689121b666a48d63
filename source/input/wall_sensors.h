#pragma once

#include "input/law_reader.h"
#include "mesh/point_finder.h"

namespace mlcontrol
{
  /// Names the first sensor on a wall that has no effect, and the first that has too much.
  void check_sensors_on_walls(const Problem &problem,
                              const PointFinder &finder,
                              const LawReader &reader);
} // namespace mlcontrol
