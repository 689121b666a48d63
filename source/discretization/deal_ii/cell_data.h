#pragma once

#include "discretization/spaces/space.h"

namespace mlcontrol::deal_ii
{
  /// The same number of values for each of this rank's cells: one for each of its nodes.
  template <typename T>
  class CellData
  {
  public:
    CellData(const std::size_t n_cells, const unsigned int width)
      : width(width)
      , values(n_cells * width)
    {
    }

    unsigned int width;
    Array<T> values;

    std::size_t n_cells() const { return width == 0 ? 0 : values.size() / width; }
    T *operator[](const std::size_t cell) { return &values[cell * width]; }
    const T *operator[](const std::size_t cell) const { return &values[cell * width]; }
  };

  using CellNodes = CellData<unsigned int>;
} // namespace mlcontrol::deal_ii
