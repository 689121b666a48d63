#pragma once

#include "discretization/patches/batch.h"
#include "discretization/quadrature/jumps.h"

namespace mlcontrol::patches
{
  /// Calls visit(cell, points) for those of a macro cell's cells that the data of a part cuts. On
  /// the boundary, it looks at their faces in one face of the macro cell.
  void for_each_cut_cell(const MacroCells &level,
                         std::size_t macro_cell,
                         unsigned int macro_face,
                         Jumps &jumps,
                         int part,
                         Accuracy accuracy,
                         const std::function<void(unsigned int, const LoosePoints &)> &visit);

  /// Takes the cut cells out of some blocks of a batch, and adds blocks with their points. The
  /// blocks' data is that of their parts, or else A's.
  std::vector<Block> with_cut_cells(std::vector<Block> blocks,
                                    const BatchGeometry &geometry,
                                    Jumps &jumps,
                                    bool for_stiffness,
                                    Accuracy accuracy);
} // namespace mlcontrol::patches
