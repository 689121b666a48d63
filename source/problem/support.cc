#include "problem/support.h"

#include <algorithm>
#include <map>
#include <set>

namespace mlcontrol
{
  namespace
  {
    bool depends_on_position(const Expression &f)
    {
      return f.depends_on(Variable::x) || f.depends_on(Variable::y) || f.depends_on(Variable::z);
    }

    bool applies_to_positions(const Expression &formula, const std::set<Operation> &operations)
    {
      std::set<const Expression::Node *> seen;
      const std::function<bool(const Expression &)> applies = [&](const Expression &f) {
        const Expression::Node &node = f.node();
        return depends_on_position(f) && seen.insert(&node).second &&
               (operations.count(node.operation) > 0 ||
                std::any_of(node.arguments.begin(), node.arguments.end(), applies));
      };
      return applies(formula);
    }
  } // namespace

  Expression support_of(const Expression &formula)
  {
    std::map<const Expression::Node *, Expression> known;
    const std::function<Expression(const Expression &)> support = [&](const Expression &f) {
      if (!f.depends_on_state())
        return f;
      if (const auto entry = known.find(&f.node()); entry != known.end())
        return entry->second;
      const std::vector<Expression> &a = f.node().arguments;
      Expression &result = known[&f.node()] = 1.;
      switch (f.node().operation)
        {
          case Operation::negate:
          case Operation::divide:
            return result = support(a[0]);
          case Operation::multiply:
            return result = select(support(a[0]), support(a[1]), 0.);
          case Operation::add:
          case Operation::subtract:
            return result = select(support(a[0]), 1., support(a[1]));
          case Operation::select:
            return result = a[0].depends_on_state() ? select(support(a[1]), 1., support(a[2])) :
                                                      select(a[0], support(a[1]), support(a[2]));
          default:
            return result;
        }
    };
    return support(formula);
  }

  bool depends_on_place(const Expression &formula)
  {
    return depends_on_position(formula) || formula.depends_on(Variable::material);
  }

  bool compares_positions(const Expression &formula)
  {
    return applies_to_positions(formula,
                                {Operation::less, Operation::less_equal, Operation::equal});
  }

  bool equates_positions(const Expression &formula)
  {
    return applies_to_positions(formula, {Operation::equal});
  }
} // namespace mlcontrol
