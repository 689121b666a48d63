#pragma once

#include "base/communicator.h"
#include "problem/control_law.h"

#include <array>
#include <deque>
#include <functional>
#include <string>

namespace mlcontrol
{
  /// A limit on ∫ u.
  struct Budget
  {
    double limit;

    /// Whether less is not allowed either.
    bool is_exact;
    std::string name;

    bool binds_at(const double shift) const { return is_exact || shift > 0; }

    /// The least and the most ∫ u within the bounds.
    using Range = std::array<double, 2>;

    /// A coarse level may miss a budget by its quadrature alone.
    Budget within(const Range &range) const;

    /// A complaint if the range misses it; else empty. What the quadrature may explain is judged
    /// only on the last level.
    enum class Verdict
    {
      early,
      final
    };
    std::string find_shortfall(const Range &range, Verdict verdict) const;
  };

  /// What a control spends for one ControlLaw::shift.
  struct Spending
  {
    /// ∫ u, how fast that falls as the shift grows, and ∫ |u|.
    double total;
    double slope;
    double size;

    /// A change of the shift that is not negligible, in case the slope is zero.
    double stride;
  };

  /**
   * The shift at which the control meets a budget that its bounds allow; exactly 0 if the budget is
   * slack. The total is a falling, piecewise linear function of the shift, so that Newton's method
   * needs two or three calls from a good guess. Bisection keeps it safe.
   */
  double find_shift(const Budget &budget,
                    const std::function<Spending(double shift)> &spend,
                    double guess);

  /// Each search for a shift takes several passes, and an iterate is asked for several times.
  class KnownShifts
  {
  public:
    /// For an argument with this fingerprint on this rank. Collective.
    double find(const Budget &budget,
                std::uint64_t argument,
                ControlLaw law,
                const Communicator &ranks,
                const std::function<Spending(const ControlLaw &)> &spend);

    /// Where the next search begins.
    double last = 0;

  private:
    std::deque<std::pair<std::uint64_t, double>> known;
  };
} // namespace mlcontrol
