#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /**
   * Sets the laws of the cells for all but a scalar κ∇y: a system, a general flux, a model, or an
   * equation in C++. Each is a list of laws by slots, and from there on they are one thing. Throws
   * InputError.
   */
  void set_system(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
