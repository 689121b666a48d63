#pragma once

#include <vector>

namespace mlcontrol
{
  /**
   * The nested spaces that can serve as V_H, from the smallest up to the finest level: aggregates
   * of the coarse mesh, that mesh at rising degrees, and its refinements.
   */
  struct Ladder
  {
    /// Their nodes in all components, the constrained ones included.
    std::vector<double> sizes;
    unsigned int n_aggregates = 0;

    /// The index of the coarse mesh at its full degree.
    unsigned int coarse_mesh = 0;

    /// That mesh is too large to factorise at any degree. Not every equation has aggregates for it.
    bool has_large_mesh = false;

    unsigned int finest() const { return sizes.size() - 1; }
    unsigned int n_refinements() const { return finest() - coarse_mesh; }

    /// The largest space of at most this size, or else the first.
    unsigned int last_within(const double size) const
    {
      unsigned int index = finest();
      while (index > 0 && sizes[index] > size)
        --index;
      return index;
    }
  };
} // namespace mlcontrol
