#pragma once

#include "base/communicator.h"
#include "mesh/cell_shape.h"

#include <tuple>

namespace mlcontrol
{
  /// A cell's place in the refinement tree. Keys sort the cells along a space-filling curve.
  struct CellKey
  {
    std::uint32_t root = 0;
    std::uint32_t depth = 0;
    /// The child taken in each generation, in dim bits each, from the highest bit down.
    std::uint64_t path = 0;

    CellKey child(const unsigned int c, const unsigned int dim) const
    {
      return {root, depth + 1, path | std::uint64_t(c) << (64 - dim * (depth + 1))};
    }

    unsigned int child_taken(const unsigned int generation, const unsigned int dim) const
    {
      return path >> (64 - dim * (generation + 1)) & ((1U << dim) - 1);
    }

    /// A key that no descendant comes after.
    CellKey last_descendant(const unsigned int dim) const
    {
      return {root, depth, path | ~std::uint64_t(0) >> (dim * depth)};
    }

    bool operator<(const CellKey &other) const
    {
      return std::tie(root, path) < std::tie(other.root, other.path);
    }
  };

  struct MacroCell
  {
    static constexpr int interior = -1;

    CellKey key;
    int material = 0;
    /// The part of the boundary that each face belongs to.
    std::array<int, most_faces> parts{interior, interior, interior, interior, interior, interior};
    PerVertex<GlobalIndex> vertices{};
    Corners corners{};

    /// All of it but the numbers of its vertices.
    MacroCell child(const CellShape &shape, unsigned int c) const;
  };
} // namespace mlcontrol
