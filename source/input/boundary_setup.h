#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// Sets the parts of the boundary, with their conditions and costs. Throws InputError.
  void set_boundary(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
