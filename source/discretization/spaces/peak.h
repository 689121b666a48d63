#pragma once

#include "base/communicator.h"
#include "base/point.h"

namespace mlcontrol
{
  /// The largest of some positive values, and its place.
  struct Peak
  {
    double value = 0;
    Coordinates place{};

    void offer(const double new_value, const Coordinates &new_place)
    {
      if (new_value > value)
        *this = {new_value, new_place};
    }

    Peak of_all(const Communicator &ranks) const
    {
      Peak peak;
      for (const Peak &other : ranks.all_gather(std::vector{*this}))
        peak.offer(other.value, other.place);
      return peak;
    }
  };
} // namespace mlcontrol
