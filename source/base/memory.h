#pragma once

#include "base/communicator.h"

namespace mlcontrol
{
  /// The most that this process has held so far.
  double peak_memory_bytes();

  /// The least that a rank may use: its share of its host, within the control group's and its own
  /// limit.
  double memory_per_rank(const Communicator &ranks);
} // namespace mlcontrol
