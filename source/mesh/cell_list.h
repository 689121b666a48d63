#pragma once

#include "base/shared_array.h"
#include "mesh/macro_cell.h"

#include <iterator>

namespace mlcontrol
{
  /// Cells of one shape, with each vertex stored once. That takes a sixth of the room of as many
  /// MacroCells, which it hands out by value.
  class CellList
  {
  public:
    explicit CellList(Shape shape = Shape::triangle);
    CellList(Shape shape, const std::vector<MacroCell> &cells);

    void reserve(std::size_t n_cells);

    /// A vertex keeps the position that the first cell gave it.
    void push_back(const MacroCell &cell);

    /// After the last cell.
    void close() { slot_of_vertex = Array<std::uint32_t>(); }

    /// Gives the root's cells to all ranks, in one copy for each machine.
    void broadcast(const Communicator &ranks);

    std::size_t size() const { return keys.size(); }
    bool empty() const { return size() == 0; }
    MacroCell operator[](std::size_t cell) const;

    /// The members of the cells, for loops that need no more.
    SharedArray<CellKey> keys;
    SharedArray<int> materials;
    int &part(const std::size_t cell, const unsigned int face)
    {
      return parts[cell * n_faces + face];
    }
    int part(const std::size_t cell, const unsigned int face) const
    {
      return parts[cell * n_faces + face];
    }
    GlobalIndex vertex(const std::size_t cell, const unsigned int v) const
    {
      return numbers[slots[cell * n_vertices + v]];
    }
    const Coordinates &corner(const std::size_t cell, const unsigned int v) const
    {
      return points[slots[cell * n_vertices + v]];
    }

    /// Of the vertices, in the order in which the cells meet them.
    SharedArray<GlobalIndex> numbers;
    SharedArray<Coordinates> points;

    struct Iterator
    {
      using iterator_category = std::input_iterator_tag;
      using value_type = MacroCell;
      using difference_type = std::ptrdiff_t;
      using pointer = void;
      using reference = MacroCell;

      MacroCell operator*() const { return (*list)[cell]; }
      Iterator &operator++()
      {
        ++cell;
        return *this;
      }
      bool operator==(const Iterator &other) const { return cell == other.cell; }
      bool operator!=(const Iterator &other) const { return cell != other.cell; }

      const CellList *list;
      std::size_t cell;
    };
    Iterator begin() const { return {this, 0}; }
    Iterator end() const { return {this, size()}; }

  private:
    unsigned int n_vertices;
    unsigned int n_faces;
    SharedArray<int> parts;

    /// Positions among the vertices: for each corner, and by a vertex's number.
    SharedArray<std::uint32_t> slots;
    Array<std::uint32_t> slot_of_vertex;
  };
} // namespace mlcontrol
