#pragma once

#include "optimize/driver.h"

#include <iosfwd>

/// VTK's XML formats, streamed from a level. DataOut would need a triangulation of it, and a patch
/// for each cell.
namespace mlcontrol
{
  /// This rank's cells.
  void write_vtu(std::ostream &out, const Problem &problem, const Result &result);

  void write_pvtu(std::ostream &out, const Result &result, const std::vector<std::string> &pieces);
} // namespace mlcontrol
