#pragma once

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

namespace mlcontrol
{
  enum class Variable
  {
    x,
    y,
    z,
    material,
    state
  };
  constexpr unsigned int n_variables = 5;

  enum class Operation
  {
    constant,
    variable,
    external,
    negate,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    exp,
    log,
    sqrt,
    abs,
    sign,
    floor,
    ceil,
    round,
    erf,
    erfc,
    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    min,
    max,
    less,
    less_equal,
    equal,
    logical_and,
    logical_or,
    select
  };

  /// A function that formulas cannot spell, such as a table or a law written in C++.
  struct ExternalFunction
  {
    std::function<void(const double *const *arguments, std::size_t n_points, double *values)>
      evaluate;

    /// With respect to the last argument; null if the state is never passed.
    std::shared_ptr<const ExternalFunction> derivative;
  };

  /**
   * A pointwise function of the position, the material and the state: an immutable graph of
   * operations. Constant parts are folded as it is built, and copies share their nodes.
   */
  class Expression
  {
  public:
    // NOLINTNEXTLINE(google-explicit-constructor): a number is an expression.
    Expression(double value = 0);
    explicit Expression(Variable variable);
    Expression(std::shared_ptr<const ExternalFunction> function, std::vector<Expression> arguments);

    static Expression apply(Operation operation, std::vector<Expression> arguments);

    std::optional<double> constant_value() const;
    bool is(const double value) const { return constant_value() == value; }
    bool depends_on(Variable variable) const;

    /// With respect to the state.
    Expression derivative() const;

    struct Node
    {
      Operation operation = Operation::constant;
      std::vector<Expression> arguments;
      double value = 0;
      Variable variable = Variable::x;
      std::shared_ptr<const ExternalFunction> function;
      /// A bit for each variable that it depends on.
      unsigned int variables = 0;
      unsigned int depth = 0;
    };

    const Node &node() const { return *root; }

  private:
    explicit Expression(Node node);

    std::shared_ptr<const Node> root;
  };

  Expression operator-(const Expression &a);
  Expression operator+(const Expression &a, const Expression &b);
  Expression operator-(const Expression &a, const Expression &b);
  Expression operator*(const Expression &a, const Expression &b);
  Expression operator/(const Expression &a, const Expression &b);

  /// 1 where the two are equal, and 0 elsewhere.
  Expression equals(const Expression &a, const Expression &b);

  /// The branch that is not taken may be undefined.
  Expression
  select(const Expression &condition, const Expression &if_true, const Expression &if_false);
} // namespace mlcontrol
