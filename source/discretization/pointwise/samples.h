#pragma once

#include "discretization/pointwise/integrator.h"

#include <array>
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

    /// All that was kept becomes void.
    void clear() { *this = {}; }

  private:
    const Pack *append(const Pack *values, unsigned int n);

    std::deque<Array<Pack>> storage;

    /// The single packs that were asked for last, the latest first. Blocks of few points would
    /// otherwise have more of those than of anything else.
    std::array<const Pack *, 6> recent{};
  };
} // namespace mlcontrol
