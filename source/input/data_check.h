#pragma once

#include "input/study.h"

namespace mlcontrol
{
  /// Evaluates all data on the uniform levels, up to a size at which it would take long. Throws
  /// InputError as a run would.
  void check_data(const Study &study);
} // namespace mlcontrol
