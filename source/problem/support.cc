#include "problem/support.h"

#include <algorithm>
#include <map>
#include <set>

namespace mlcontrol
{
  namespace
  {
    template <typename Test>
    bool any_part(const Expression &formula, const Test &test)
    {
      std::set<const Expression::Node *> seen;
      const std::function<bool(const Expression &)> holds = [&](const Expression &f) {
        const Expression::Node &node = f.node();
        return seen.insert(&node).second &&
               (test(f) || std::any_of(node.arguments.begin(), node.arguments.end(), holds));
      };
      return holds(formula);
    }

    bool applies_to_positions(const Expression &formula, const std::set<Operation> &operations)
    {
      return any_part(formula, [&](const Expression &f) {
        return f.depends_on_position() && operations.count(f.node().operation) > 0;
      });
    }

    Expression either(const Expression &a, const Expression &b)
    {
      return select(a, 1., b);
    }

    /// From those of its arguments.
    Expression join_supports(const Expression &f, const std::vector<Expression> &parts)
    {
      switch (f.node().operation)
        {
          case Operation::negate:
          case Operation::divide:
            return parts[0];
          case Operation::multiply:
            return parts[1].is(0) ? 0. : select(parts[0], parts[1], 0.);
          case Operation::add:
          case Operation::subtract:
            return either(parts[0], parts[1]);
          case Operation::select:
            return f.node().arguments[0].depends_on_state() || (parts[1].is(0) && parts[2].is(0)) ?
                     either(parts[1], parts[2]) :
                     select(parts[0], parts[1], parts[2]);
          default:
            return 1.;
        }
    }
  } // namespace

  Expression support_of(const Expression &formula)
  {
    std::map<const Expression::Node *, Expression> known;
    const std::function<Expression(const Expression &)> support = [&](const Expression &f) {
      if (const auto entry = known.find(&f.node()); entry != known.end())
        return entry->second;
      std::vector<Expression> parts(f.node().arguments.size());
      std::transform(f.node().arguments.begin(), f.node().arguments.end(), parts.begin(), support);
      const Expression joined = join_supports(f, parts);
      return known[&f.node()] = f.depends_on_state() || joined.is(0) ? joined : f;
    };
    return support(formula);
  }

  bool is_formula_of_place(const Expression &formula)
  {
    return (formula.depends_on_position() || formula.depends_on(Variable::material)) &&
           !formula.depends_on_time() && !any_part(formula, std::mem_fn(&Expression::is_opaque));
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
