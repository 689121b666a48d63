#pragma once

#include "discretization/pointwise/integrator.h"

#include <deque>

namespace mlcontrol
{
  /// Values at the points of a block, stored once if they are the same in all its packs.
  struct Samples
  {
    const Pack *values = nullptr;
    unsigned int stride = 0;

    const Pack &operator[](const unsigned int q) const { return values[std::size_t(q) * stride]; }
  };

  class SampleStore
  {
  public:
    /// Values within the relative tolerance of the first count as the same.
    Samples keep(const Pack *values, unsigned int n, double tolerance = 0);

  private:
    std::deque<Array<Pack>> storage;
  };
} // namespace mlcontrol
