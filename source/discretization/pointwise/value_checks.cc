#include "discretization/pointwise/value_checks.h"

#include "base/text.h"

namespace mlcontrol
{
  void
  ValueChecks::complain(const Term &term, const std::string &complaint, const Coordinates &point)
  {
    if (message.empty())
      message =
        term.name + ": " + complaint + " at the point " + format_point(point, space.dim()) + ".";
  }
} // namespace mlcontrol
