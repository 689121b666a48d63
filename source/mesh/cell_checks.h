#pragma once

#include "mesh/macro_mesh.h"

namespace mlcontrol
{
  /// Throws InputError if the cell is degenerate or, in 2D, not in the plane z = height. It is then
  /// moved to z = 0.
  void
  check_and_flatten(MacroCell &cell, const CellShape &shape, double height, std::int64_t label);

  /// For a face that so many cells have. Throws InputError unless they are two, one on each side.
  void check_neighbors(const MacroCell &cell,
                       unsigned int face,
                       const MacroCell &other,
                       std::size_t n_cells,
                       const CellShape &shape);
} // namespace mlcontrol
