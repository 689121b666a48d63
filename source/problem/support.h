#pragma once

#include "problem/expression.h"

/// Where in space a formula can have an effect.
namespace mlcontrol
{
  /// A function of the place alone. Where it is zero, the formula is zero for every state. It is
  /// the constant 0 for a formula that a factor of 0 switches off.
  Expression support_of(const Expression &formula);

  /// It depends on the position or the material, and has no part that is a table or in C++.
  bool is_formula_of_place(const Expression &formula);

  /// Whether it compares the position with anything; and whether it does so by ==, which holds
  /// only on a line or a surface.
  bool compares_positions(const Expression &formula);
  bool equates_positions(const Expression &formula);
} // namespace mlcontrol
