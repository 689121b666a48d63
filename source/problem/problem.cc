#include "problem/problem.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    template <typename Predicate>
    bool anywhere(const Problem &problem, const Predicate &holds)
    {
      const std::vector<const Integrands *> all = problem.all_integrands();
      return std::any_of(all.begin(), all.end(),
                         [&](const Integrands *laws) { return holds(*laws); });
    }
  } // namespace

  std::vector<const Integrands *> Problem::all_integrands() const
  {
    std::vector<const Integrands *> all = {&cells};
    for (const BoundaryPart &part : boundary)
      all.push_back(&part.integrands);
    return all;
  }

  bool Problem::has_kinks() const
  {
    return sparsity_cost > 0 || !lower_bound.name.empty() || !upper_bound.name.empty();
  }

  bool Problem::has_reaction() const
  {
    return anywhere(*this, [](const Integrands &laws) { return laws.has_reaction(); });
  }

  bool Problem::has_linear_equation() const
  {
    return !anywhere(*this, [](const Integrands &laws) {
      return laws.reaction.expression.derivative().depends_on(Variable::state);
    });
  }

  bool Problem::is_linear_quadratic() const
  {
    return has_linear_equation() && !anywhere(*this, [](const Integrands &laws) {
             return laws.state_cost.expression.derivative().derivative().depends_on(
               Variable::state);
           });
  }
} // namespace mlcontrol
