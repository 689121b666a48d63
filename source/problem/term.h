#pragma once

#include "problem/expression.h"

namespace mlcontrol
{
  /// An expression, and the name under which the user knows it.
  struct Term
  {
    Expression expression;
    std::string name;
  };

  /// One for each component or each slot.
  using Terms = std::vector<Term>;

  std::vector<Expression> expressions_of(const std::vector<const Terms *> &lists);
  bool are_zero(const Terms &terms);
  bool any_knows_state(const std::vector<Expression> &expressions);
  bool any_knows_time(const std::vector<Expression> &expressions);
} // namespace mlcontrol
