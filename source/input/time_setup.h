#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /// Gives the problem its Evolution if it has an end time, but for the steps and the readings.
  void set_evolution(Problem &problem, const LawReader &reader);

  /// These two need all else that the problem has.
  void set_steps(Problem &problem, const LawReader &reader);
  void check_control_in_time(const Problem &problem, const LawReader &reader);
} // namespace mlcontrol
