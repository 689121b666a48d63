#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// Sets the sensors and their integrands, from the parameters and from C++. Throws InputError.
  void set_observations(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
