#pragma once

#include "mesh/macro_mesh.h"

namespace mlcontrol
{
  /// Throws InputError if the cell is degenerate or, in 2D, not in the plane z = 0, where it is
  /// then put exactly.
  void check_and_flatten(MacroCell &cell, const CellShape &shape, std::int64_t label);

  /// Throws InputError unless the face has at most one other cell, and that on its other side.
  void check_neighbors(const MacroCell &cell,
                       unsigned int face,
                       const std::vector<const MacroCell *> &others,
                       const CellShape &shape);

  /// A place where two different vertices coincide.
  std::optional<Coordinates> find_seam(const std::vector<MacroCell> &cells, const CellShape &shape);
} // namespace mlcontrol
