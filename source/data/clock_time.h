#pragma once

#include <optional>
#include <string_view>

namespace mlcontrol
{
  /**
   * The seconds of a logger's time stamp, from any fixed origin: 14:05:30, or a date as 2026-03-01,
   * 2026/03/01 or 01.03.2026, with or without a time of day and a zone. Nothing for any other text,
   * and so for 01/03/2026 and 14:05, which have two meanings each.
   */
  std::optional<double> clock_time(std::string_view cell);
} // namespace mlcontrol
