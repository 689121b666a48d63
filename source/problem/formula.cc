#include "problem/formula.h"

#include "base/limits.h"
#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <cctype>
#include <charconv>

namespace mlcontrol
{
  namespace
  {
    using Op = Operation;
    using Arguments = std::vector<Expression>;

    struct Function
    {
      /// Zero stands for two or more.
      unsigned int n_arguments;
      std::function<Expression(const Arguments &)> build;
    };

    Function plain(const Op operation, const unsigned int n_arguments = 1)
    {
      return {n_arguments,
              [operation](const Arguments &a) { return Expression::apply(operation, a); }};
    }

    /// 1 / operation(a)
    Function reciprocal(const Op operation)
    {
      return {1, [operation](const Arguments &a) { return 1. / Expression::apply(operation, a); }};
    }

    Function logarithm(const double base)
    {
      return {
        1, [base](const Arguments &a) { return Expression::apply(Op::log, a) / std::log(base); }};
    }

    const std::map<std::string, Function> &functions()
    {
      static const std::map<std::string, Function> table = {
        {"sin", plain(Op::sin)},      {"cos", plain(Op::cos)},      {"tan", plain(Op::tan)},
        {"csc", reciprocal(Op::sin)}, {"sec", reciprocal(Op::cos)}, {"cot", reciprocal(Op::tan)},
        {"asin", plain(Op::asin)},    {"acos", plain(Op::acos)},    {"atan", plain(Op::atan)},
        {"sinh", plain(Op::sinh)},    {"cosh", plain(Op::cosh)},    {"tanh", plain(Op::tanh)},
        {"asinh", plain(Op::asinh)},  {"acosh", plain(Op::acosh)},  {"atanh", plain(Op::atanh)},
        {"exp", plain(Op::exp)},      {"log", plain(Op::log)},      {"ln", plain(Op::log)},
        {"log2", logarithm(2)},       {"log10", logarithm(10)},     {"sqrt", plain(Op::sqrt)},
        {"abs", plain(Op::abs)},      {"sign", plain(Op::sign)},    {"floor", plain(Op::floor)},
        {"ceil", plain(Op::ceil)},    {"rint", plain(Op::round)},   {"erf", plain(Op::erf)},
        {"erfc", plain(Op::erfc)},    {"pow", plain(Op::power, 2)}, {"atan2", plain(Op::atan2, 2)},
        {"min", plain(Op::min, 0)},   {"max", plain(Op::max, 0)},   {"if", plain(Op::select, 3)}};
      return table;
    }

    /// Recursive descent, with one function for each level of precedence, the weakest first.
    class Parser
    {
    public:
      Parser(const std::string &text, const Vocabulary &vocabulary)
        : text(text)
        , vocabulary(vocabulary)
      {
      }

      ArrayFormula whole()
      {
        ArrayFormula result = conditional();
        if (!rest().empty())
          unexpected("an operator");
        return result;
      }

    private:
      ArrayFormula conditional()
      {
        const Nesting guard(*this);
        ArrayFormula condition = disjunction();
        if (!accept("?"))
          return condition;
        const ArrayFormula if_true = conditional();
        expect(":");
        return combine(Op::select, {condition, if_true, conditional()});
      }

      ArrayFormula disjunction()
      {
        ArrayFormula result = conjunction();
        while (accept("||") || accept("|"))
          result = combine(Op::logical_or, result, conjunction());
        return result;
      }

      ArrayFormula conjunction()
      {
        ArrayFormula result = comparison();
        while (accept("&&") || accept("&"))
          result = combine(Op::logical_and, result, comparison());
        return result;
      }

      ArrayFormula comparison()
      {
        ArrayFormula a = sum();
        const std::string relation = accept_relation();
        if (relation.empty())
          return a;
        const ArrayFormula b = sum();
        if (!accept_relation().empty())
          throw InputError("comparisons cannot be chained: write a < x && x < b.");
        if (relation == "==" || relation == "!=")
          return each({a, b}, {true, true}, [&](const Arguments &sides) {
            const Expression is_equal = vocabulary.compare(sides[0], sides[1]);
            return relation == "==" ? is_equal : 1. - is_equal;
          });
        const Op operation = relation.size() == 1 ? Op::less : Op::less_equal;
        return relation[0] == '<' ? combine(operation, a, b) : combine(operation, b, a);
      }

      ArrayFormula sum()
      {
        for (ArrayFormula result = product();;)
          if (accept("+"))
            result = combine(Op::add, result, product());
          else if (accept("-"))
            result = combine(Op::subtract, result, product());
          else
            return result;
      }

      ArrayFormula product()
      {
        for (ArrayFormula result = signed_power();;)
          if (accept("*"))
            result = combine(Op::multiply, result, signed_power());
          else if (accept("/"))
            result = combine(Op::divide, result, signed_power());
          else
            return result;
      }

      /// -a^b is -(a^b), and a^b^c is a^(b^c).
      ArrayFormula signed_power()
      {
        const auto operand = [this] {
          const Nesting guard(*this);
          return signed_power();
        };
        if (accept("-"))
          return combine(Op::negate, {operand()});
        if (accept("+"))
          return operand();
        if (accept("!"))
          return combine(Op::equal, operand(), Expression());
        const ArrayFormula base = indexed();
        return accept("^") || accept("**") ? combine(Op::power, base, operand()) : base;
      }

      ArrayFormula indexed()
      {
        ArrayFormula result = primary();
        for (; accept("["); expect("]"))
          result = result[conditional()];
        return result;
      }

      /// Where a comma may follow, "0,5" could be one number or two.
      std::vector<ArrayFormula> items(bool &digits_around_comma)
      {
        std::vector<ArrayFormula> result = {conditional()};
        while (accept(","))
          {
            digits_around_comma =
              digits_around_comma || (is_digit(position - 2) && is_digit(position));
            result.push_back(conditional());
          }
        return result;
      }

      ArrayFormula primary()
      {
        if (accept("("))
          {
            ArrayFormula inner = conditional();
            expect(")");
            return inner;
          }
        if (accept("["))
          {
            // The length of the list is checked where it is used.
            bool digits_around_comma = false;
            const std::vector<ArrayFormula> list = items(digits_around_comma);
            expect("]");
            return ArrayFormula::list(list);
          }
        const char first = rest().empty() ? ' ' : rest()[0];
        if (std::isdigit(static_cast<unsigned char>(first)) != 0 || first == '.')
          return number();
        if (!is_name_character(first))
          unexpected("a number, a name or '('");

        const std::size_t start = position;
        while (position < text.size() && is_name_character(text[position]))
          ++position;
        const std::string name = text.substr(start, position - start);
        return accept("(") ? call(name) : vocabulary.look_up(name);
      }

      ArrayFormula number()
      {
        double value = 0;
        const auto result = std::from_chars(&text[position], text.data() + text.size(), value);
        if (result.ec != std::errc())
          unexpected("a number that a double can hold");
        position = result.ptr - text.data();
        return Expression(value);
      }

      ArrayFormula call(const std::string &name)
      {
        const auto function = functions().find(lower_case(name));

        // Where the number of arguments is free, min(0,5, x) would pass for three of them.
        bool digits_around_comma = false;
        const std::vector<ArrayFormula> arguments = items(digits_around_comma);
        expect(")");
        if (function == functions().end())
          {
            if (const std::optional<ArrayFormula> measured = vocabulary.call(name, arguments))
              return *measured;
            std::vector<std::string> known;
            for (const auto &entry : functions())
              known.push_back(entry.first);
            throw InputError(vocabulary.is_defined(name) ?
                               quote(name) +
                                 " is not a function: leave out the parentheses, or add '*'." :
                               "unknown function " + quote(name) + ". Did you mean " +
                                 quote(nearest(name, known)) + "?");
          }

        const auto &[n_arguments, build] = function->second;

        if (n_arguments == 0 ? arguments.size() < 2 : arguments.size() != n_arguments)
          throw InputError(
            name + " takes " + (n_arguments == 0 ? "at least 2" : std::to_string(n_arguments)) +
            " argument(s), not " + std::to_string(arguments.size()) + "." +
            (digits_around_comma ? " Write decimals with a point, not a comma." : ""));
        if (n_arguments > 0)
          return function->first == "if" ?
                   combine(Op::select, arguments) :
                   each(arguments, std::vector<bool>(n_arguments, true), build);
        if (arguments.size() > 2 && digits_around_comma)
          throw InputError(
            "a comma between digits in " + name +
            "(...) is ambiguous: write decimals with a point, and a space after a comma.");
        ArrayFormula result = arguments[0];
        for (std::size_t i = 1; i < arguments.size(); ++i)
          result = each({result, arguments[i]}, {true, true}, build);
        return result;
      }

      bool is_digit(const std::size_t at) const
      {
        return at < text.size() && std::isdigit(static_cast<unsigned char>(text[at])) != 0;
      }

      std::string_view rest()
      {
        position = std::min(text.find_first_not_of(" \t\n", position), text.size());
        return std::string_view(text).substr(position);
      }

      bool accept(const std::string_view token)
      {
        const bool found = starts_with(rest(), token);
        position += found ? token.size() : 0;
        return found;
      }

      std::string accept_relation()
      {
        for (const char *relation : {"<=", ">=", "==", "!=", "<", ">"})
          if (accept(relation))
            return relation;
        return {};
      }

      void expect(const std::string &token)
      {
        if (!accept(token))
          unexpected(quote(token));
      }

      [[noreturn]] void unexpected(const std::string &wanted)
      {
        if (rest().empty())
          throw InputError("the formula ends where " + wanted + " should follow.");
        if (rest()[0] == ',')
          throw InputError("a comma stands outside a function's arguments. Write decimals with a "
                           "point: 0.5, not 0,5.");
        if (rest()[0] == '=')
          throw InputError("a formula cannot hold an assignment. Compare with '=='.");
        throw InputError("expected " + wanted + " at " + quote(rest()) + ".");
      }

      static ArrayFormula combine(const Op operation, const ArrayFormula &a, const ArrayFormula &b)
      {
        const bool is_product = operation == Op::multiply || operation == Op::divide;
        if ((is_product && !a.is_number() && !b.is_number()) ||
            (operation == Op::power && a.extents.size() == 2))
          throw InputError("products of vectors and matrices are not defined: write out their "
                           "entries, as in a[0]*b[0].");
        return combine(operation, {a, b});
      }

      static ArrayFormula combine(const Op operation, const std::vector<ArrayFormula> &arguments)
      {
        std::vector<bool> scales(arguments.size(), operation != Op::add &&
                                                     operation != Op::subtract &&
                                                     operation != Op::select);
        scales[0] = scales[0] || operation == Op::select;
        return each(arguments, scales, [operation](const Arguments &a) {
          return operation == Op::multiply ? masked_product(a[0], a[1]) :
                                             Expression::apply(operation, a);
        });
      }

      /// Measured data need not have a value where it is multiplied by zero.
      static Expression masked_product(const Expression &a, const Expression &b)
      {
        if (a.node().has_measured_part == b.node().has_measured_part)
          return a * b;
        const Expression &mask = a.node().has_measured_part ? b : a;
        return mask.depends_on_state() ? a * b : select(mask, a * b, 0.);
      }

      static ArrayFormula each(const std::vector<ArrayFormula> &arguments,
                               const std::vector<bool> &scales,
                               const std::function<Expression(const Arguments &)> &function)
      {
        ArrayFormula result = entrywise(arguments, scales, function);
        for (const Expression &entry : result.entries)
          if (entry.node().depth > limits::formula_depth)
            throw InputError("the formula chains more than the limit of " +
                             std::to_string(limits::formula_depth) + " operations.");
        return result;
      }

      struct Nesting
      {
        explicit Nesting(Parser &parser)
          : depth(parser.nesting)
        {
          if (depth++ > limits::formula_nesting)
            throw InputError("the formula is nested deeper than the limit of " +
                             std::to_string(limits::formula_nesting) + ".");
        }
        Nesting(const Nesting &) = delete;
        Nesting &operator=(const Nesting &) = delete;
        ~Nesting() { --depth; }

        unsigned int &depth;
      };

      const std::string &text;
      const Vocabulary &vocabulary;
      std::size_t position = 0;
      unsigned int nesting = 0;
    };
  } // namespace

  ArrayFormula parse_formula(const std::string &text, const Vocabulary &vocabulary)
  {
    if (text.size() > limits::formula_length)
      throw InputError("the formula is longer than the limit of " +
                       std::to_string(limits::formula_length) + " characters.");
    if (trim(text).empty())
      throw InputError("the formula is empty.");
    return Parser(text, vocabulary).whole();
  }
} // namespace mlcontrol
