#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace mlcontrol
{
  /// `state` is the first of the state's variables; Slots names the others.
  enum class Variable : unsigned int
  {
    x,
    y,
    z,
    material,
    time,
    rate,
    state
  };
  constexpr unsigned int most_variables = 64;

  constexpr std::uint64_t bit_of(const Variable variable)
  {
    return std::uint64_t(1) << static_cast<unsigned int>(variable);
  }
  constexpr std::uint64_t state_bits = ~(bit_of(Variable::state) - 1);

  inline Variable state_variable(const unsigned int slot)
  {
    return Variable(static_cast<unsigned int>(Variable::state) + slot);
  }

  /**
   * What Variable::time and Variable::rate are at present. All formulas of a problem in time share
   * one, so that whatever evaluates a stationary problem serves for a moment as well. The rate is
   * the factor of the state in a stage's difference quotient.
   */
  struct Clock
  {
    double time = 0;
    double rate = 0;

    bool operator==(const Clock &other) const { return time == other.time && rate == other.rate; }
  };

  enum class Operation
  {
    constant,
    variable,
    external,
    output,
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

  /// It jumps, which no derivative shows.
  constexpr bool is_piecewise_constant(const Operation operation)
  {
    return (operation >= Operation::sign && operation <= Operation::round) ||
           (operation >= Operation::less && operation <= Operation::equal);
  }

  /// A function that formulas cannot spell, such as a table or a law written in C++.
  struct ExternalFunction
  {
    std::function<void(const double *const *arguments, std::size_t n_points, double *values)>
      evaluate;

    /// Its derivatives by each of the last arguments, output by output; null if they never vary.
    std::shared_ptr<const ExternalFunction> derivative;
    unsigned int n_state_arguments = 1;

    /// Output k starts at values + k × most_points.
    unsigned int n_outputs = 1;
    static constexpr unsigned int most_points = 512;

    /// Only measured data has it: what to say of arguments at which its value is NaN.
    using GapHint = std::function<std::string(const std::vector<double> &arguments)>;
    GapHint gap_hint = nullptr;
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
    explicit Expression(Variable variable, std::shared_ptr<const Clock> clock = nullptr);
    Expression(std::shared_ptr<const ExternalFunction> function, std::vector<Expression> arguments);

    /// Of an external function with several outputs. The function itself stands for the first.
    Expression output(unsigned int index) const;

    static Expression apply(Operation operation, std::vector<Expression> arguments);

    std::optional<double> constant_value() const;
    bool is(const double value) const { return constant_value() == value; }
    bool depends_on(Variable variable) const;

    bool depends_on_position() const
    {
      return depends_on(Variable::x) || depends_on(Variable::y) || depends_on(Variable::z);
    }

    bool depends_on_time() const { return depends_on(Variable::time); }
    bool depends_only_on_time() const { return root->variables == bit_of(Variable::time); }

    bool depends_on_state() const
    {
      return root->variables >> static_cast<unsigned int>(Variable::state) != 0;
    }

    /// Measured data and functions in C++ can only be sampled, and slowly.
    bool is_opaque() const
    {
      return root->has_measured_part || root->operation == Operation::external;
    }

    /// The calls of measured data in it.
    std::vector<Expression> measured_parts() const;

    /// With respect to one of the state's variables.
    Expression derivative(unsigned int slot = 0) const;

    /// With the state's first variables replaced by these, and the others by zero.
    Expression at_state(const std::vector<Expression> &slots) const;

    /// With each part that depends on one of some variables replaced by rule(part), the innermost
    /// first.
    Expression rewritten(const std::function<Expression(const Expression &)> &rule,
                         std::uint64_t variables = state_bits) const;

    /// With x in place of the time, so that many times can be evaluated at once.
    Expression with_x_for_time() const;

    struct Node
    {
      Operation operation = Operation::constant;
      std::vector<Expression> arguments;
      /// A constant, or the index of an output.
      double value = 0;
      Variable variable = Variable::x;
      std::shared_ptr<const ExternalFunction> function;
      /// A bit for each variable that it depends on.
      std::uint64_t variables = 0;
      unsigned int depth = 0;
      bool has_measured_part = false;
      std::shared_ptr<const Clock> clock = nullptr;

      /// Whether it is itself a table, or values from a mesh file.
      bool is_measured() const { return function && function->gap_hint; }
    };

    const Node &node() const { return *root; }

  private:
    explicit Expression(Node node);

    std::shared_ptr<const Node> root;
  };

  inline Expression call(const Operation operation, const Expression &a)
  {
    return Expression::apply(operation, {a});
  }

  inline Expression call(const Operation operation, const Expression &a, const Expression &b)
  {
    return Expression::apply(operation, {a, b});
  }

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
