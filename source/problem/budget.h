#pragma once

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
} // namespace mlcontrol
