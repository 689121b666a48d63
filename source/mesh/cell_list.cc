#include "mesh/cell_list.h"

namespace mlcontrol
{
  CellList::CellList(const Shape shape)
    : n_vertices(CellShape::of(shape).n_vertices)
    , n_faces(CellShape::of(shape).faces.size())
  {
  }

  CellList::CellList(const Shape shape, const std::vector<MacroCell> &cells)
    : CellList(shape)
  {
    reserve(cells.size());
    for (const MacroCell &cell : cells)
      push_back(cell);
    close();
  }

  void CellList::reserve(const std::size_t n_cells)
  {
    keys.reserve(n_cells);
    materials.reserve(n_cells);
    parts.reserve(n_cells * n_faces);
    slots.reserve(n_cells * n_vertices);
  }

  void CellList::push_back(const MacroCell &cell)
  {
    constexpr std::uint32_t unknown = ~0U;
    keys.push_back(cell.key);
    materials.push_back(cell.material);
    for (unsigned int face = 0; face < n_faces; ++face)
      parts.push_back(cell.parts[face]);
    for (unsigned int v = 0; v < n_vertices; ++v)
      {
        if (cell.vertices[v] >= slot_of_vertex.size())
          slot_of_vertex.resize(cell.vertices[v] + 1, unknown);
        std::uint32_t &slot = slot_of_vertex[cell.vertices[v]];
        if (slot == unknown)
          {
            slot = numbers.size();
            numbers.push_back(cell.vertices[v]);
            points.push_back(cell.corners[v]);
          }
        slots.push_back(slot);
      }
  }

  void CellList::broadcast(const Communicator &ranks)
  {
    keys.broadcast(ranks);
    materials.broadcast(ranks);
    numbers.broadcast(ranks);
    points.broadcast(ranks);
    parts.broadcast(ranks);
    slots.broadcast(ranks);
  }

  MacroCell CellList::operator[](const std::size_t cell) const
  {
    MacroCell result{keys[cell], materials[cell]};
    for (unsigned int face = 0; face < n_faces; ++face)
      result.parts[face] = part(cell, face);
    for (unsigned int v = 0; v < n_vertices; ++v)
      {
        result.vertices[v] = vertex(cell, v);
        result.corners[v] = corner(cell, v);
      }
    return result;
  }
} // namespace mlcontrol
