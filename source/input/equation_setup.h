#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// Sets A, and the source, the laws and the state cost of the cells. Throws InputError.
  void set_equation(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
