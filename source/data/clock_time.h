#pragma once

#include <optional>
#include <string_view>

namespace mlcontrol
{
  /// What 01/03/2026 means.
  enum class DateOrder
  {
    unknown,
    day_first,
    month_first
  };

  /// The order that all such dates in a text allow. Either serves if they are all of one day.
  DateOrder find_date_order(std::string_view text);

  /**
   * The seconds of a logger's time stamp, from any fixed origin: 14:05:30, or a date as 2026-03-01,
   * 2026/03/01, 01.03.2026, 1 Mar 2026 or 01/03/2026, with or without a time of day and a zone.
   * Nothing for any other text, and so for 14:05, which has two meanings.
   */
  std::optional<double> clock_time(std::string_view cell, DateOrder order = DateOrder::unknown);
} // namespace mlcontrol
