#pragma once

#include "linear/node_exchange.h"
#include "linear/sparse_rows.h"

namespace mlcontrol
{
  /// Collective. Replaces what follows this rank's own rows by those of a layout's ghosts.
  void fetch_ghost_rows(SparseRows &rows, const NodeExchange &layout);

  /// The columns of some rows that other ranks own.
  std::vector<GlobalIndex> foreign_columns(const SparseRows &rows, const NodeExchange &layout);

  /// Collective. A number for each rank that differs from those of its ghosts' owners.
  std::vector<unsigned int> color_ranks(const NodeExchange &layout);
} // namespace mlcontrol
