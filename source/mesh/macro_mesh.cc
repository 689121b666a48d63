#include "mesh/macro_mesh.h"

#include "mesh/entity_directory.h"

#include <algorithm>

namespace mlcontrol
{
  MacroCell MacroCell::child(const CellShape &shape, const unsigned int c) const
  {
    MacroCell result = *this;
    result.key = key.child(c, shape.dim);
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      result.corners[v] = center_of(corners, shape.children[c][v]);
    for (unsigned int face = 0; face < shape.faces.size(); ++face)
      {
        const std::optional<unsigned int> outer = shape.parent_face(c, face);
        result.parts[face] = outer ? parts[*outer] : interior;
      }
    return result;
  }

  std::vector<std::vector<std::size_t>>
  covering_cells(const CellKey *coarse,
                 const std::size_t n_coarse,
                 const std::optional<std::array<CellKey, 2>> &fine_ends,
                 const unsigned int dim,
                 const Communicator &ranks)
  {
    struct Range
    {
      CellKey first;
      CellKey last;
      unsigned int rank;
    };
    std::vector<Range> ranges;
    if (fine_ends)
      ranges.push_back({fine_ends->front(), fine_ends->back(), ranks.rank()});
    ranges = ranks.all_gather(ranges);

    std::vector<std::vector<std::size_t>> cells(ranks.size());
    for (std::size_t cell = 0; cell < n_coarse; ++cell)
      {
        const CellKey &key = coarse[cell];
        auto range = std::partition_point(ranges.begin(), ranges.end(),
                                          [&](const Range &r) { return r.last < key; });
        for (; range != ranges.end() && !(key.last_descendant(dim) < range->first); ++range)
          cells[range->rank].push_back(cell);
      }
    return cells;
  }

  unsigned int n_ranks_for(const std::size_t n_cells, const Communicator &ranks)
  {
    return std::clamp<std::size_t>(n_cells / least_cells_per_rank, 1, ranks.size());
  }

  namespace
  {
    /// Moves cells between the ranks until those that get any have equally many.
    std::vector<MacroCell> balanced(const std::vector<MacroCell> &cells, const Communicator &ranks)
    {
      const auto total = static_cast<std::size_t>(ranks.sum(static_cast<double>(cells.size())));
      std::size_t position = ranks.sum_before(cells.size());
      std::vector<std::vector<MacroCell>> outgoing(ranks.size());
      for (const MacroCell &cell : cells)
        outgoing[position++ * n_ranks_for(total, ranks) / total].push_back(cell);
      return concatenate(ranks.exchange(outgoing));
    }
  } // namespace

  MacroMesh refined(const MacroMesh &mesh, const Communicator &ranks)
  {
    const CellShape &shape = CellShape::of(mesh.shape);

    // Each new vertex is the centre of an entity, and takes that entity's number.
    EntityDirectory entities(ranks);
    std::vector<MacroCell> children;
    children.reserve(mesh.cells.size() * shape.children.size());
    for (const MacroCell &parent : mesh.cells)
      for (unsigned int c = 0; c < shape.children.size(); ++c)
        {
          MacroCell child = parent.child(shape, c);
          for (unsigned int v = 0; v < shape.n_vertices; ++v)
            child.vertices[v] = entities.add(entity_key(parent.vertices, shape.children[c][v]));
          children.push_back(child);
        }

    entities.settle_owners();
    std::vector<GlobalIndex> numbers(entities.size());
    GlobalIndex n_owned = 0;
    for (unsigned int e = 0; e < entities.size(); ++e)
      if (entities.is_owned(e))
        numbers[e] = n_owned++;
    const GlobalIndex first = ranks.sum_before(n_owned);
    for (GlobalIndex &number : numbers)
      number += first;
    entities.copy_from_owners(numbers);

    for (MacroCell &cell : children)
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        cell.vertices[v] = numbers[cell.vertices[v]];
    return {mesh.shape, {mesh.shape, balanced(children, ranks)}};
  }
} // namespace mlcontrol
