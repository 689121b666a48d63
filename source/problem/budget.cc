#include "problem/budget.h"

#include "base/array.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    using Spend = std::function<Spending(double shift)>;

    /// As closely as a sum over millions of points can tell.
    bool meets(const Budget &budget, const Spending &spent)
    {
      return !(std::abs(spent.total - budget.limit) > 1e-12 * spent.size);
    }

    /// Where no control is free, a whole range of shifts meets the budget. Its end nearest to 0 is
    /// the price at which the first would move.
    double least_shift(const Budget &budget, const Spend &spend, double shift)
    {
      constexpr unsigned int n_bisections = 24;
      if (meets(budget, spend(0)))
        return 0;
      double too_little = 0;
      for (unsigned int i = 0; i < n_bisections; ++i)
        {
          const double middle = (too_little + shift) / 2;
          (meets(budget, spend(middle)) ? shift : too_little) = middle;
        }
      return shift;
    }
  } // namespace

  Budget Budget::within(const Range &range) const
  {
    return {std::max(is_exact ? std::min(limit, range[1]) : limit, range[0]), is_exact, name};
  }

  std::string Budget::find_shortfall(const Range &range, const Verdict verdict) const
  {
    const double share = verdict == Verdict::early ? 0.1 : 1e-6;
    const double nearest = within(range).limit;
    double size = 0;
    for (const double end : range)
      size = std::isfinite(end) ? std::max(size, std::abs(end)) : size;
    if (!(std::abs(nearest - limit) > share * size))
      return {};
    return name + ": the bounds cannot meet " + format_number(limit) +
           ", since they keep the control's integral at " + format_number(nearest) +
           (nearest > limit ? " or more." : " or less.");
  }

  double find_shift(const Budget &budget,
                    const std::function<Spending(double shift)> &spend,
                    const double guess)
  {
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
        if (meets(budget, spent))
          return spent.slope == 0 && shift != 0 ? least_shift(budget, spend, shift) : shift;
        if (!budget.is_exact && shift == 0 && excess < 0)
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

  double KnownShifts::find(const Budget &budget,
                           const std::uint64_t argument,
                           ControlLaw law,
                           const Communicator &ranks,
                           const std::function<Spending(const ControlLaw &)> &spend)
  {
    const std::uint64_t key = argument ^ fingerprint(Vector{law.argument_for(1, 0)});
    for (const auto &[earlier, shift] : known)
      if (!ranks.any(earlier != key))
        return shift;
    const auto spend_at = [&](const double shift) {
      law.shift = shift;
      return spend(law);
    };
    last = find_shift(budget, spend_at, std::isfinite(last) ? last : 0);

    // The iterate, its response, the level before and one more.
    known.emplace_front(key, last);
    known.resize(std::min<std::size_t>(known.size(), 4));
    return last;
  }
} // namespace mlcontrol
