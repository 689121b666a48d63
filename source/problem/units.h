#pragma once

#include "problem/problem.h"

namespace mlcontrol
{
  /**
   * The same problem for the state y_c / s_c, with its equation c multiplied by r_c, so that the
   * adjoint is p_c / r_c. Here s and r are the given units, on top of the problem's own. J and the
   * control stay as they are: r_c becomes the control's factor.
   *
   * If the units are the sizes of the components, every norm and every smoother treats those alike.
   */
  Problem with_units(Problem problem, const ComponentUnits &units);
} // namespace mlcontrol
