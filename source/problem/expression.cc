#include "problem/expression.h"

#include "problem/operations.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <stdexcept>

namespace mlcontrol
{
  namespace
  {
    using Op = Operation;

    Expression integer_power(const Expression &base, const unsigned int exponent)
    {
      if (exponent <= 1)
        return exponent == 0 ? 1. : base;
      const Expression root = integer_power(base, exponent / 2);
      return exponent % 2 == 0 ? root * root : root * root * base;
    }

    std::optional<Expression> simplified_power(const Expression &base, const double exponent)
    {
      if (exponent == 0.5)
        return call(Op::sqrt, base);
      if (exponent != std::round(exponent) || std::abs(exponent) > 64)
        return std::nullopt;
      const Expression product = integer_power(base, static_cast<unsigned int>(std::abs(exponent)));
      return exponent < 0 ? 1. / product : product;
    }

    /// A cheaper equivalent. Products with zero stay: the other factor may be undefined.
    std::optional<Expression> simplified(const Op operation, const std::vector<Expression> &a)
    {
      if ((operation == Op::add && a[0].is(0)) || (operation == Op::multiply && a[0].is(1)))
        return a[1];
      if (((operation == Op::add || operation == Op::subtract) && a[1].is(0)) ||
          ((operation == Op::multiply || operation == Op::divide) && a[1].is(1)))
        return a[0];
      if (operation == Op::select && a[0].constant_value() && !std::isnan(a[0].node().value))
        return a[0].is(0) ? a[2] : a[1];
      if (operation == Op::power && a[1].constant_value())
        return simplified_power(a[0], a[1].node().value);
      return std::nullopt;
    }

    /// The derivative of f = operation(a) with respect to a.
    Expression unary_slope(const Op operation, const Expression &a, const Expression &f)
    {
      switch (operation)
        {
          case Op::negate:
            return -1.;
          case Op::sin:
            return call(Op::cos, a);
          case Op::cos:
            return -call(Op::sin, a);
          case Op::tan:
            return 1. + f * f;
          case Op::asin:
            return 1. / call(Op::sqrt, 1. - a * a);
          case Op::acos:
            return -1. / call(Op::sqrt, 1. - a * a);
          case Op::atan:
            return 1. / (1. + a * a);
          case Op::sinh:
            return call(Op::cosh, a);
          case Op::cosh:
            return call(Op::sinh, a);
          case Op::tanh:
            return 1. - f * f;
          case Op::asinh:
            return 1. / call(Op::sqrt, a * a + 1.);
          case Op::acosh:
            return 1. / call(Op::sqrt, a * a - 1.);
          case Op::atanh:
            return 1. / (1. - a * a);
          case Op::exp:
            return f;
          case Op::log:
            return 1. / a;
          case Op::sqrt:
            return select(a, 0.5 / f, 0.);
          case Op::abs:
            return call(Op::sign, a);
          case Op::erf:
            return M_2_SQRTPI * call(Op::exp, -a * a);
          case Op::erfc:
            return -M_2_SQRTPI * call(Op::exp, -a * a);
          default:
            return 0.;
        }
    }

    /// Differentiates each node of a graph once.
    class Differentiation
    {
    public:
      explicit Differentiation(const Variable variable)
        : variable(variable)
      {
      }

      Expression operator()(const Expression &f)
      {
        if (!f.depends_on(variable))
          return 0.;
        const auto known = derivatives.find(&f.node());
        return known != derivatives.end() ?
                 known->second :
                 derivatives.emplace(&f.node(), chain_rule(f)).first->second;
      }

    private:
      /// slope × a′
      Expression through(const Expression &slope, const Expression &a)
      {
        const Expression inner = (*this)(a);
        return inner.is(0) || slope.is(0) ? 0. : slope * inner;
      }

      Expression branches(const Expression &condition, const Expression &a, const Expression &b)
      {
        const Expression da = (*this)(a);
        const Expression db = (*this)(b);
        return da.is(0) && db.is(0) ? 0. : select(condition, da, db);
      }

      Expression external(const Expression::Node &call, const unsigned int output)
      {
        if (!call.function->derivative)
          throw std::logic_error("an external function lacks a derivative");
        const Expression slopes(call.function->derivative, call.arguments);
        const unsigned int n = call.function->n_state_arguments;
        Expression sum;
        for (unsigned int i = 0; i < n; ++i)
          sum = sum + through(slopes.output(output * n + i),
                              call.arguments[call.arguments.size() - n + i]);
        return sum;
      }

      Expression chain_rule(const Expression &f)
      {
        const Expression::Node &node = f.node();
        const std::vector<Expression> &a = node.arguments;
        switch (node.operation)
          {
            case Op::variable:
              return 1.;
            case Op::external:
              return external(node, 0);
            case Op::output:
              return external(a[0].node(), static_cast<unsigned int>(node.value));
            case Op::add:
              return (*this)(a[0]) + (*this)(a[1]);
            case Op::subtract:
              return (*this)(a[0]) - (*this)(a[1]);
            case Op::multiply:
              return through(a[1], a[0]) + through(a[0], a[1]);
            case Op::divide:
              return through(1. / a[1], a[0]) - through(f / a[1], a[1]);
            case Op::power:
              // Zero stands for the slope at a zero base, so that laws such as
              // abs(state)^1.5*state have derivatives there.
              return through(select(a[0], a[1] * call(Op::power, a[0], a[1] - 1.), 0.), a[0]) +
                     through(select(a[0], f * call(Op::log, a[0]), 0.), a[1]);
            case Op::atan2:
              return (through(a[1], a[0]) - through(a[0], a[1])) / (a[0] * a[0] + a[1] * a[1]);
            case Op::min:
              return branches(call(Op::less, a[0], a[1]), a[0], a[1]);
            case Op::max:
              return branches(call(Op::less, a[1], a[0]), a[0], a[1]);
            case Op::select:
              return branches(a[0], a[1], a[2]);
            default:
              return through(unary_slope(node.operation, a[0], f), a[0]);
          }
      }

      Variable variable;
      std::map<const Expression::Node *, Expression> derivatives;
    };
  } // namespace

  Expression::Expression(Node node)
  {
    for (const Expression &argument : node.arguments)
      {
        node.variables |= argument.node().variables;
        node.has_measured_part |= argument.node().has_measured_part;
        node.depth = std::max(node.depth, argument.node().depth + 1);
        node.clock = node.clock ? node.clock : argument.node().clock;
      }
    node.has_measured_part |= node.is_measured();
    root = std::make_shared<const Node>(std::move(node));
  }

  Expression::Expression(const double value)
    : Expression(Node{Op::constant, {}, value, {}, nullptr})
  {
  }

  Expression::Expression(const Variable variable, std::shared_ptr<const Clock> clock)
    : Expression(
        Node{Op::variable, {}, 0., variable, nullptr, bit_of(variable), 0, false, std::move(clock)})
  {
  }

  Expression::Expression(std::shared_ptr<const ExternalFunction> function,
                         std::vector<Expression> arguments)
    : Expression(Node{Op::external, std::move(arguments), 0., {}, std::move(function)})
  {
  }

  Expression Expression::apply(const Operation operation, std::vector<Expression> arguments)
  {
    if (std::all_of(arguments.begin(), arguments.end(),
                    [](const Expression &a) { return a.constant_value().has_value(); }))
      {
        std::array<const double *, 3> values{};
        for (std::size_t i = 0; i < arguments.size(); ++i)
          values[i] = &arguments[i].node().value;
        double result = 0;
        apply_operation(operation, values.data(), 1, &result);
        return result;
      }
    if (const std::optional<Expression> simpler = simplified(operation, arguments))
      return *simpler;
    return Expression(Node{operation, std::move(arguments), 0., {}, nullptr});
  }

  std::optional<double> Expression::constant_value() const
  {
    return root->operation == Op::constant ? std::optional(root->value) : std::nullopt;
  }

  bool Expression::depends_on(const Variable variable) const
  {
    return (root->variables >> static_cast<unsigned int>(variable) & 1U) != 0;
  }

  std::vector<Expression> Expression::measured_parts() const
  {
    std::vector<Expression> parts;
    std::set<const Node *> seen;
    for (std::vector<Expression> open = {*this}; !open.empty();)
      {
        const Expression f = open.back();
        open.pop_back();
        if (!f.root->has_measured_part || !seen.insert(f.root.get()).second)
          continue;
        if (f.root->is_measured())
          parts.push_back(f);
        open.insert(open.end(), f.root->arguments.begin(), f.root->arguments.end());
      }
    return parts;
  }

  Expression Expression::output(const unsigned int index) const
  {
    return index == 0 ?
             *this :
             Expression(Node{Op::output, {*this}, static_cast<double>(index), {}, nullptr});
  }

  Expression Expression::derivative(const unsigned int slot) const
  {
    return Differentiation(state_variable(slot))(*this);
  }

  Expression Expression::at_state(const std::vector<Expression> &slots) const
  {
    return rewritten([&](const Expression &f) {
      if (f.node().operation != Op::variable || !f.depends_on_state())
        return f;
      const unsigned int slot =
        static_cast<unsigned int>(f.node().variable) - static_cast<unsigned int>(Variable::state);
      return slot < slots.size() ? slots[slot] : Expression();
    });
  }

  Expression Expression::with_x_for_time() const
  {
    return rewritten(
      [](const Expression &f) {
        return f.node().operation == Op::variable ? Expression(Variable::x) : f;
      },
      bit_of(Variable::time));
  }

  Expression Expression::rewritten(const std::function<Expression(const Expression &)> &rule,
                                   const std::uint64_t variables) const
  {
    std::map<const Node *, Expression> known;
    const std::function<Expression(const Expression &)> replaced = [&](const Expression &f) {
      const Node &node = f.node();
      if ((node.variables & variables) == 0)
        return f;
      if (node.operation == Op::variable)
        return rule(f);
      if (const auto entry = known.find(&node); entry != known.end())
        return entry->second;
      std::vector<Expression> arguments(node.arguments.size());
      std::transform(node.arguments.begin(), node.arguments.end(), arguments.begin(), replaced);
      return known[&node] = rule(node.operation == Op::external ?
                                   Expression(node.function, arguments) :
                                 node.operation == Op::output ?
                                   arguments[0].output(static_cast<unsigned int>(node.value)) :
                                   apply(node.operation, arguments));
    };
    return replaced(*this);
  }

  Expression operator-(const Expression &a)
  {
    return call(Op::negate, a);
  }

  Expression operator+(const Expression &a, const Expression &b)
  {
    return call(Op::add, a, b);
  }

  Expression operator-(const Expression &a, const Expression &b)
  {
    return call(Op::subtract, a, b);
  }

  Expression operator*(const Expression &a, const Expression &b)
  {
    return call(Op::multiply, a, b);
  }

  Expression operator/(const Expression &a, const Expression &b)
  {
    return call(Op::divide, a, b);
  }

  Expression equals(const Expression &a, const Expression &b)
  {
    return call(Op::equal, a, b);
  }

  Expression
  select(const Expression &condition, const Expression &if_true, const Expression &if_false)
  {
    return Expression::apply(Op::select, {condition, if_true, if_false});
  }
} // namespace mlcontrol
