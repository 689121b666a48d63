#include "problem/budget.h"

#include <cmath>
#include <limits>
#include <utility>

namespace mlcontrol
{
  double find_shift(const Budget &budget,
                    const std::function<Spending(double shift)> &spend,
                    const double guess)
  {
    // What a sum over millions of points can resolve.
    constexpr double rounding = 1e-12;
    constexpr unsigned int most_calls = 200;
    constexpr double infinity = std::numeric_limits<double>::infinity();
    double low = -infinity;
    double high = infinity;
    double last_excess = infinity;
    double stride = 0;
    double shift = guess;
    for (unsigned int call = 0; call < most_calls; ++call)
      {
        const Spending spent = spend(shift);
        const double excess = spent.total - budget.limit;
        if (!(std::abs(excess) > rounding * spent.size) ||
            (!budget.is_exact && shift == 0 && excess < 0))
          break;
        (excess > 0 ? low : high) = shift;

        double next = shift + excess / spent.slope;
        if (next == shift)
          break;
        const bool is_slow = std::abs(excess) > std::exchange(last_excess, std::abs(excess)) / 2;
        if (std::isfinite(high - low) && (is_slow || !(next > low && next < high)))
          next = (low + high) / 2;
        else if (!std::isfinite(next))
          next = shift + std::copysign(stride = std::max(8 * stride, spent.stride), excess);
        next = budget.is_exact ? next : std::max(next, 0.);
        if (next == low || next == high)
          break;
        shift = next;
      }
    return shift;
  }
} // namespace mlcontrol
