#include "problem/term.h"

#include <algorithm>

namespace mlcontrol
{
  std::vector<Expression> expressions_of(const std::vector<const Terms *> &lists)
  {
    std::vector<Expression> expressions;
    for (const Terms *terms : lists)
      for (const Term &term : *terms)
        expressions.push_back(term.expression);
    return expressions;
  }

  bool are_zero(const Terms &terms)
  {
    return std::all_of(terms.begin(), terms.end(),
                       [](const Term &term) { return term.expression.is(0); });
  }

  bool any_knows_state(const std::vector<Expression> &expressions)
  {
    return std::any_of(expressions.begin(), expressions.end(),
                       std::mem_fn(&Expression::depends_on_state));
  }

  bool any_knows_time(const std::vector<Expression> &expressions)
  {
    return std::any_of(expressions.begin(), expressions.end(),
                       std::mem_fn(&Expression::depends_on_time));
  }
} // namespace mlcontrol
