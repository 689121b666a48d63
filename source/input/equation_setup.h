#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /**
   * Sets A, and the source, the laws and the state cost of the cells. Returns for each component
   * whether its reaction varies with the state's values. Throws InputError.
   */
  std::vector<bool> set_equation(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
