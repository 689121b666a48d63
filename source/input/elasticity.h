#pragma once

#include "input/law_reader.h"

namespace mlcontrol
{
  /**
   * The laws of linear elasticity by slots: the flux is the stress σ = λ div(y) I + μ (∇y + ∇yᵀ). A
   * body of revolution also has the hoop strain y_x/x, whose stress is a reaction. It gives the
   * problem its requirements and the von Mises stress. Throws InputError.
   */
  Terms elastic_laws(Problem &problem, const LawReader &reader);
} // namespace mlcontrol
