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
    explicit Compiler(const unsigned int n_variables)
      : n_variables(n_variables)
      , n_values(n_variables)
    {
    }

    unsigned int number(const Expression &expression)
    {
      const Expression::Node &node = expression.node();
      if (node.operation == Operation::variable)
        return static_cast<unsigned int>(node.variable);
      if (node.operation == Operation::output)
        return number(node.arguments[0]) + static_cast<unsigned int>(node.value);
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
        {
          program.push_back({node.operation, node.function, arguments, n_values});
          n_values += n_outputs_of(program.back());
        }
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
          // Several outputs lie side by side.
          const unsigned int first = program[i].result;
          if (const unsigned int n = n_outputs_of(program[i]); n > 1)
            for (unsigned int output = 0; output < n; ++output)
              pin(first + output);
          else if (unused.empty())
            slots[first] = n_slots++;
          else
            {
              slots[first] = unused.back();
              unused.pop_back();
            }
          program[i].result = slots[first];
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
    static unsigned int n_outputs_of(const Instruction &instruction)
    {
      return instruction.function ? instruction.function->n_outputs : 1;
    }

    using Signature = std::tuple<Operation, const void *, std::uint64_t, std::vector<unsigned int>>;

    std::map<const Expression::Node *, unsigned int> visited;
    std::map<Signature, unsigned int> distinct;
    unsigned int n_variables;
    unsigned int n_values;
  };

  Evaluator::Evaluator(const std::vector<Expression> &expressions)
  {
    for (const Expression &expression : expressions)
      variables |= expression.node().variables;
    auto n_variables = static_cast<unsigned int>(Variable::state);
    while (n_variables < most_variables && variables >> n_variables != 0)
      ++n_variables;

    Compiler compiler(n_variables);
    for (const Expression &expression : expressions)
      outputs.push_back(compiler.number(expression));
    memory.resize(std::size_t(compiler.allocate(outputs)) * most_packs);
    for (const auto &[index, value] : compiler.constants)
      std::fill_n(as_doubles(slot(index)), most_points, value);
    program = std::move(compiler.program);
  }

  void Evaluator::run(const unsigned int n_points)
  {
    std::array<const double *, most_variables> arguments;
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
  Evaluator::at(const Coordinates &point, const double material, const std::vector<double> &state)
  {
    for_each_state_input([&](const unsigned int index, Pack *values) {
      values[0][0] = index < state.size() ? state[index] : 0;
    });
    run_at(&point, 1, material);
    std::vector<double> values(outputs.size());
    for (unsigned int i = 0; i < values.size(); ++i)
      values[i] = output(i)[0][0];
    return values;
  }
} // namespace mlcontrol
