#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /**
   * Finds out whether a problem with a pressure is enclosed, once it has its control. Its walls
   * must then be able to keep the net flow at zero, and nothing may depend on the pressure's level.
   * Throws InputError.
   *
   * A controlled wall is a stiff flux, which lets the control's net flow leak out again at a large
   * mean pressure. So there the pressure gets a faint weight in the objective, which keeps that
   * flow at zero.
   */
  void check_enclosure(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
