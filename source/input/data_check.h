#pragma once

#include "input/study.h"

namespace mlcontrol
{
  /// Evaluates all data on the uniform levels, up to a size at which it would take long. Throws
  /// InputError as a run would, and returns the warnings that it would give of the data.
  std::vector<std::string> check_data(const Study &study);
} // namespace mlcontrol
