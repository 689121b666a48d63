#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /**
   * Stokes's laws by slots: the flux μ∇v - π I, and -div v = 0 as the pressure's equation. Around
   * an axis both have their hoop terms. It gives the problem its requirements, its stress, and for
   * Navier-Stokes the inertia ρ (v·∇)v. Throws InputError.
   */
  Terms flow_laws(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
