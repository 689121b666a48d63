#include "problem/evaluator.h"

#include "problem/operations.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>
#include <map>
#include <tuple>

namespace mlcontrol
{
  /// Numbers the distinct values of the graphs, the variables first, and lists how to compute them.
  class Evaluator::Compiler
  {
  public:
    unsigned int number(const Expression &expression)
    {
      const Expression::Node &node = expression.node();
      if (node.operation == Operation::variable)
        return static_cast<unsigned int>(node.variable);
      if (const auto known = visited.find(&node); known != visited.end())
        return known->second;

      std::vector<unsigned int> arguments;
      for (const Expression &argument : node.arguments)
        arguments.push_back(number(argument));
      std::uint64_t bits = 0;
      std::memcpy(&bits, &node.value, sizeof(bits));

      const auto [entry, is_new] =
        distinct.emplace(Signature(node.operation, node.function.get(), bits, arguments), n_values);
      if (is_new && node.operation == Operation::constant)
        constants.emplace_back(n_values++, node.value);
      else if (is_new)
        program.push_back({node.operation, node.function, arguments, n_values++});
      return visited[&node] = entry->second;
    }

    /// Moves the values into slots, reusing those of dead values. Returns the number of slots.
    unsigned int allocate(std::vector<unsigned int> &outputs)
    {
      constexpr std::size_t never = std::numeric_limits<std::size_t>::max();
      std::vector<std::size_t> last_use(n_values, never);
      for (std::size_t i = 0; i < program.size(); ++i)
        for (const unsigned int argument : program[i].arguments)
          last_use[argument] = i;
      for (const unsigned int output : outputs)
        last_use[output] = never;

      std::vector<unsigned int> slots(n_values);
      unsigned int n_slots = 0;
      const auto pin = [&](const unsigned int value) {
        last_use[value] = never;
        return slots[value] = n_slots++;
      };
      for (unsigned int variable = 0; variable < n_variables; ++variable)
        pin(variable);
      for (auto &constant : constants)
        constant.first = pin(constant.first);

      std::vector<unsigned int> unused;
      for (std::size_t i = 0; i < program.size(); ++i)
        {
          if (unused.empty())
            unused.push_back(n_slots++);
          program[i].result = slots[program[i].result] = unused.back();
          unused.pop_back();
          for (unsigned int &argument : program[i].arguments)
            {
              if (last_use[argument] == i)
                {
                  unused.push_back(slots[argument]);
                  last_use[argument] = never;
                }
              argument = slots[argument];
            }
        }
      for (unsigned int &output : outputs)
        output = slots[output];
      return n_slots;
    }

    std::vector<Instruction> program;
    std::vector<std::pair<unsigned int, double>> constants;

  private:
    using Signature = std::tuple<Operation, const void *, std::uint64_t, std::vector<unsigned int>>;

    std::map<const Expression::Node *, unsigned int> visited;
    std::map<Signature, unsigned int> distinct;
    unsigned int n_values = n_variables;
  };

  Evaluator::Evaluator(const std::vector<Expression> &expressions)
  {
    Compiler compiler;
    for (const Expression &expression : expressions)
      {
        outputs.push_back(compiler.number(expression));
        variables |= expression.node().variables;
      }
    memory.resize(std::size_t(compiler.allocate(outputs)) * most_packs);
    for (const auto &[index, value] : compiler.constants)
      std::fill_n(as_doubles(slot(index)), most_points, value);
    program = std::move(compiler.program);
  }

  void Evaluator::run(const unsigned int n_points)
  {
    std::array<const double *, n_variables> arguments{};
    for (const Instruction &instruction : program)
      {
        for (std::size_t i = 0; i < instruction.arguments.size(); ++i)
          arguments[i] = as_doubles(slot(instruction.arguments[i]));
        double *result = as_doubles(slot(instruction.result));
        if (instruction.function)
          instruction.function->evaluate(arguments.data(), n_points, result);
        else
          apply_operation(instruction.operation, arguments.data(), n_points, result);
      }
  }

  void
  Evaluator::run_at(const Coordinates *points, const unsigned int n_points, const double material)
  {
    for (unsigned int i = 0; i < n_points; ++i)
      for (unsigned int d = 0; d < points[i].size(); ++d)
        as_doubles(input(Variable(d)))[i] = points[i][d];
    std::fill_n(as_doubles(input(Variable::material)), n_points, material);
    run(n_points);
  }

  std::vector<double>
  Evaluator::at(const Coordinates &point, const double material, const double state)
  {
    input(Variable::state)[0][0] = state;
    run_at(&point, 1, material);
    std::vector<double> values(outputs.size());
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] = output(i)[0][0];
    return values;
  }
} // namespace mlcontrol
