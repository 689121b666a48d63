#pragma once

#include "mesh/cell_list.h"

namespace mlcontrol
{
  /// This rank's cells of a mesh, in the order of their keys; lower ranks have lower keys.
  struct MacroMesh
  {
    Shape shape;
    CellList cells;
  };

  /**
   * For each rank, the positions of those of this rank's coarse cells that hold some of that rank's
   * fine ones. Both meshes are in the order of their keys; `fine_ends` has the first and the last
   * of this rank's fine cells, if any.
   */
  std::vector<std::vector<std::size_t>>
  covering_cells(const CellKey *coarse,
                 std::size_t n_coarse,
                 const std::optional<std::array<CellKey, 2>> &fine_ends,
                 unsigned int dim,
                 const Communicator &ranks);

  /// Enough to fill the lanes and to balance the ranks. A smaller mesh gathers on the first ranks,
  /// which spares the others its messages.
  constexpr std::size_t least_cells_per_rank = 32;
  unsigned int n_ranks_for(std::size_t n_cells, const Communicator &ranks);

  /// Splits every cell of a mesh, and balances the result.
  MacroMesh refined(const MacroMesh &mesh, const Communicator &ranks);
} // namespace mlcontrol
