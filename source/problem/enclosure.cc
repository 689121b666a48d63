#include "problem/enclosure.h"

#include "problem/operations.h"

#include <algorithm>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    using Op = Operation;
    using Interval = std::pair<double, double>;

    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr Interval anything = {-infinity, infinity};

    Enclosure constant(const double value)
    {
      Enclosure result{value, value};
      result.values.fill(value);
      return result;
    }

    Enclosure unknown()
    {
      Enclosure result = constant(std::nan(""));
      std::tie(result.lower, result.upper) = anything;
      result.remainder = infinity;
      return result;
    }

    Interval hull(const double *first, const double *last)
    {
      Interval range = {infinity, -infinity};
      bool is_known = true;
      for (; first != last; ++first)
        {
          range = {std::min(range.first, *first), std::max(range.second, *first)};
          is_known &= !std::isnan(*first);
        }
      return is_known ? range : anything;
    }

    /// The range of an operation that is monotone in each argument.
    Interval at_ends(const Op operation, const Interval &a, const Interval &b = {})
    {
      const std::array<double, 4> first = {a.first, a.second, a.first, a.second};
      const std::array<double, 4> second = {b.first, b.first, b.second, b.second};
      const std::array<const double *, 2> arguments = {first.data(), second.data()};
      std::array<double, 4> values{};
      apply_operation(operation, arguments.data(), values.size(), values.data());
      return hull(values.data(), values.data() + values.size());
    }

    bool holds_zero(const Interval &a)
    {
      return a.first <= 0 && a.second >= 0;
    }

    /// Whether it holds offset + k × period for an integer k.
    bool holds_any(const Interval &a, const double offset, const double period)
    {
      return std::floor((a.second - offset) / period) >= std::ceil((a.first - offset) / period);
    }

    Interval truth(const Interval &a)
    {
      return {holds_zero(a) ? 0 : 1, a == Interval() ? 0 : 1};
    }

    Interval range_of(const Op operation, const Interval &a, const Interval &b)
    {
      switch (operation)
        {
          case Op::sin:
          case Op::cos:
            {
              const double peak = operation == Op::sin ? M_PI_2 : 0;
              const Interval ends = at_ends(operation, a);
              return {holds_any(a, peak + M_PI, 2 * M_PI) ? -1 : ends.first,
                      holds_any(a, peak, 2 * M_PI) ? 1 : ends.second};
            }
          case Op::tan:
            return holds_any(a, M_PI_2, M_PI) ? anything : at_ends(operation, a);
          case Op::abs:
          case Op::cosh:
            return at_ends(operation,
                           holds_zero(a) ? Interval(0, std::max(-a.first, a.second)) : a);
          case Op::sqrt:
          case Op::log:
            return at_ends(operation, {std::max(a.first, 0.), a.second});
          case Op::add:
          case Op::subtract:
            {
              const Interval term = operation == Op::add ? b : Interval(-b.second, -b.first);
              const std::array<double, 2> ends = {a.first + term.first, a.second + term.second};
              return hull(ends.data(), ends.data() + ends.size());
            }
          case Op::multiply:
            {
              const std::array<double, 4> ends = {a.first * b.first, a.second * b.first,
                                                  a.first * b.second, a.second * b.second};
              return a == Interval() || b == Interval() ?
                       Interval() :
                       hull(ends.data(), ends.data() + ends.size());
            }
          case Op::divide:
            return holds_zero(b) ? anything : at_ends(operation, a, b);
          case Op::power:
            return a.first < 0 ? anything : at_ends(operation, a, b);
          case Op::atan2:
            return holds_zero(a) && b.first <= 0 ? Interval(-M_PI, M_PI) : at_ends(operation, a, b);
          case Op::equal:
            return {a == b && a.first == a.second ? 1 : 0,
                    a.first <= b.second && b.first <= a.second ? 1 : 0};
          case Op::logical_and:
          case Op::logical_or:
            return at_ends(operation, truth(a), truth(b));
          default:
            return at_ends(operation, a, b);
        }
    }

    double remainder_of(const Op operation, const Enclosure &a, const Enclosure &b)
    {
      const auto size = [](const Enclosure &e) { return std::max(-e.lower, e.upper); };
      switch (operation)
        {
          case Op::negate:
            return a.remainder;
          case Op::abs:
            return a.lower >= 0 || a.upper <= 0 ? a.remainder : infinity;
          case Op::sin:
          case Op::cos:
            return a.remainder + a.width() * a.width() / 8;
          case Op::add:
          case Op::subtract:
            return a.remainder + b.remainder;
          case Op::multiply:
            // Shape functions are the weights of a mean, so the last term bounds a covariance.
            return a.remainder * size(b) + b.remainder * size(a) + a.width() * b.width() / 4;
          case Op::divide:
            return b.is_constant() ? a.remainder / size(b) : infinity;
          default:
            return infinity;
        }
    }

    /// In place, since reading a result back to copy it takes longer than computing it.
    void apply(const Op operation,
               const std::array<const Enclosure *, 3> &arguments,
               const unsigned int n_values,
               Enclosure &result)
    {
      const auto interval = [](const Enclosure &e) { return Interval(e.lower, e.upper); };
      const Enclosure &a = *arguments[0];
      const Enclosure &b = *arguments[1];
      const Enclosure &c = *arguments[2];
      if (const Interval choice = truth(interval(a));
          operation == Op::select && choice.first == choice.second)
        {
          result = choice.first != 0 ? b : c;
          return;
        }

      if (a.is_constant() && b.is_constant() && c.is_constant())
        {
          const std::array<const double *, 3> numbers = {&a.lower, &b.lower, &c.lower};
          double value = 0;
          apply_operation(operation, numbers.data(), 1, &value);
          if (std::isfinite(value))
            {
              result = constant(value);
              return;
            }
        }

      const std::array<const double *, 3> operands = {a.values.data(), b.values.data(),
                                                      c.values.data()};
      apply_operation(operation, operands.data(), n_values, result.values.data());
      const bool is_square = operation == Op::multiply && &a == &b;
      const Interval size = is_square ? range_of(Op::abs, interval(a), {}) : Interval();
      std::tie(result.lower, result.upper) =
        operation == Op::select ? Interval(std::min(b.lower, c.lower), std::max(b.upper, c.upper)) :
        is_square               ? Interval(size.first * size.first, size.second * size.second) :
                                  range_of(operation, interval(a), interval(b));
      result.remainder = std::fmin(remainder_of(operation, a, b), result.width());
      const auto [least, most] = hull(&result.values[1], result.values.data() + n_values);
      result.lower = std::fmax(result.lower, least - result.remainder);
      result.upper = std::fmin(result.upper, most + result.remainder);
    }

    void set_to_coordinate(const unsigned int d,
                           const Coordinates *vertices,
                           const unsigned int n_vertices,
                           Enclosure &result)
    {
      result.remainder = result.values[0] = 0;
      for (unsigned int v = 0; v < n_vertices; ++v)
        {
          result.values[1 + v] = vertices[v][d];
          result.values[0] += vertices[v][d];
        }
      result.values[0] /= n_vertices;
      std::tie(result.lower, result.upper) =
        hull(&result.values[1], &result.values[1] + n_vertices);
    }
  } // namespace

  Enclosures::Enclosures(const std::vector<Expression> &expressions)
  {
    for (const Expression &expression : expressions)
      outputs.push_back(number(expression));
    for (const Step &step : steps)
      results.push_back(step.expression.constant_value() ? constant(step.expression.node().value) :
                                                           unknown());
  }

  unsigned int Enclosures::number(const Expression &expression)
  {
    if (const auto known = numbers.find(&expression.node()); known != numbers.end())
      return known->second;
    Step step{expression, {}};
    for (const Expression &argument : expression.node().arguments)
      step.arguments.push_back(number(argument));
    steps.push_back(std::move(step));
    return numbers[&expression.node()] = steps.size() - 1;
  }

  Enclosure Enclosures::of_external(const Step &step, const unsigned int n_values)
  {
    const Expression::Node &node = step.expression.node();
    const bool is_call = node.operation == Op::external;
    std::vector<double> &values = external_values[is_call ? &node : &node.arguments[0].node()];
    if (is_call)
      {
        std::array<const double *, most_variables> arguments{};
        for (std::size_t i = 0; i < step.arguments.size(); ++i)
          arguments[i] = results[step.arguments[i]].values.data();
        values.resize(std::size_t(node.function->n_outputs) * ExternalFunction::most_points);
        node.function->evaluate(arguments.data(), n_values, values.data());
      }
    const double *first =
      &values[static_cast<std::size_t>(node.value) * ExternalFunction::most_points];
    Enclosure result;
    std::copy_n(first, n_values, result.values.begin());
    std::tie(result.lower, result.upper) = hull(first, first + n_values);
    result.remainder = result.width();
    return result;
  }

  void
  Enclosures::run(const Coordinates *vertices, const unsigned int n_vertices, const double material)
  {
    for (std::size_t s = 0; s < steps.size(); ++s)
      {
        const Step &step = steps[s];
        const Expression::Node &node = step.expression.node();
        if (node.operation == Op::variable && node.variable < Variable::material)
          set_to_coordinate(static_cast<unsigned int>(node.variable), vertices, n_vertices,
                            results[s]);
        else if (node.operation == Op::variable && node.variable == Variable::material)
          results[s] = std::isnan(material) ? unknown() : constant(material);
        else if (node.operation == Op::external || node.operation == Op::output)
          results[s] = step.expression.depends_on_state() || step.expression.depends_on_time() ?
                         unknown() :
                         of_external(step, n_vertices + 1);
        else if (const std::size_t n = step.arguments.size(); n > 0)
          apply(node.operation,
                {&results[step.arguments[0]], &results[step.arguments[n / 2]],
                 &results[step.arguments[n - 1]]},
                n_vertices + 1, results[s]);
      }
  }

  std::vector<bool> Enclosures::are_felt(const std::vector<Expression> &parts) const
  {
    std::vector<bool> is_felt(steps.size());
    for (const unsigned int output : outputs)
      is_felt[output] = true;
    for (std::size_t s = steps.size(); s-- > 0;)
      {
        is_felt[s] = is_felt[s] && !results[s].is_constant();
        if (!is_felt[s])
          continue;
        const std::vector<unsigned int> &arguments = steps[s].arguments;
        if (steps[s].expression.node().operation == Op::select &&
            results[arguments[0]].is_constant())
          is_felt[arguments[results[arguments[0]].lower != 0 ? 1 : 2]] = true;
        else
          for (const unsigned int argument : arguments)
            is_felt[argument] = true;
      }
    std::vector<bool> result;
    result.reserve(parts.size());
    for (const Expression &part : parts)
      result.push_back(is_felt[numbers.at(&part.node())]);
    return result;
  }
} // namespace mlcontrol
