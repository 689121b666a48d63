#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  bool controls_diffusion(const LawReader &reader);

  /// What the control multiplies, once it has its place and its actuators.
  void set_control_factor(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
