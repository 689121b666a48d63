#include "problem/evaluator.h"

#include "problem/operations.h"

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <limits>
#include <map>
#include <set>
#include <tuple>
#include <utility>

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
          program.push_back({node.operation, node.function, arguments, n_values, node.variables});
          n_values += program.back().n_outputs();
        }
      return visited[&node] = entry->second;
    }

    /// Moves the instructions from `first` on that pass a test before the others. Returns their
    /// end.
    template <typename Test>
    std::size_t put_first(const std::size_t first, const Test &test)
    {
      return std::stable_partition(program.begin() + static_cast<std::ptrdiff_t>(first),
                                   program.end(), test) -
             program.begin();
    }

    /// The results that are worth remembering, and all that they need. Adding or multiplying a
    /// constant is quicker than fetching the result.
    std::set<unsigned int> fixed_results(const std::uint64_t changing) const
    {
      std::set<unsigned int> results;
      for (auto step = program.rbegin(); step != program.rend(); ++step)
        {
          const bool has_constant =
            std::any_of(constants.begin(), constants.end(), [&](const auto &constant) {
              return std::count(step->arguments.begin(), step->arguments.end(), constant.first) > 0;
            });
          const bool is_quick = step->operation == Operation::negate ||
                                (has_constant && step->operation >= Operation::add &&
                                 step->operation <= Operation::divide);
          if ((step->variables & changing) != 0 || (is_quick && results.count(step->result) == 0))
            continue;
          results.insert(step->result);
          results.insert(step->arguments.begin(), step->arguments.end());
        }
      return results;
    }

    /// The values that the instructions from `first` on and the outputs take from elsewhere.
    std::set<unsigned int> inputs_from(const std::size_t first,
                                       const std::vector<unsigned int> &outputs) const
    {
      std::set<unsigned int> inputs(outputs.begin(), outputs.end());
      for (std::size_t i = first; i < program.size(); ++i)
        inputs.insert(program[i].arguments.begin(), program[i].arguments.end());
      return inputs;
    }

    /// Moves the values into slots, reusing those of dead values but for the first instructions'.
    /// Returns the number of slots.
    unsigned int allocate(std::vector<unsigned int> &outputs, const std::size_t n_lasting)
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
          if (const unsigned int n = program[i].n_outputs(); n > 1 || i < n_lasting)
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
    using Signature = std::tuple<Operation, const void *, std::uint64_t, std::vector<unsigned int>>;

    std::map<const Expression::Node *, unsigned int> visited;
    std::map<Signature, unsigned int> distinct;
    unsigned int n_variables;
    unsigned int n_values;
  };

  Evaluator::Evaluator(const std::vector<Expression> &expressions, const bool remembers)
  {
    for (const Expression &expression : expressions)
      {
        all_variables = variables |= expression.node().variables;
        clock = clock ? clock : expression.node().clock;
      }
    auto n_variables = static_cast<unsigned int>(Variable::state);
    while (n_variables < most_variables && variables >> n_variables != 0)
      ++n_variables;

    Compiler compiler(n_variables);
    for (const Expression &expression : expressions)
      outputs.push_back(compiler.number(expression));
    constexpr std::uint64_t of_clock = bit_of(Variable::time) | bit_of(Variable::rate);
    if (clock)
      first_changing = first_fixed = compiler.put_first(
        0, [](const Instruction &step) { return (step.variables & ~of_clock) == 0; });
    if (remembers)
      first_changing = compiler.put_first(
        first_fixed, [fixed = compiler.fixed_results(of_clock | state_bits)](
                       const Instruction &step) { return fixed.count(step.result) > 0; });

    // What the rest takes stays in its slots, as an output does. Each takes as much memory as
    // several functions, so that a sum of very many terms is better evaluated anew.
    constexpr std::size_t most_kept = 16;
    const std::set<unsigned int> taken = compiler.inputs_from(first_changing, outputs);
    for (std::size_t i = first_fixed; i < first_changing; ++i)
      for (unsigned int k = 0; k < compiler.program[i].n_outputs(); ++k)
        if (taken.count(compiler.program[i].result + k) > 0)
          outputs.push_back(compiler.program[i].result + k);
    outputs.resize(outputs.size() > expressions.size() + most_kept ? expressions.size() :
                                                                     outputs.size());
    for (const unsigned int value : taken)
      changing_variables |= value < n_variables ? bit_of(Variable(value)) : 0;

    memory.resize(std::size_t(compiler.allocate(outputs, first_fixed)) * most_packs);
    kept_slots.assign(outputs.begin() + static_cast<std::ptrdiff_t>(expressions.size()),
                      outputs.end());
    outputs.resize(expressions.size());
    for (const auto &[index, value] : compiler.constants)
      std::fill_n(as_doubles(slot(index)), most_points, value);
    program = std::move(compiler.program);
  }

  void
  Evaluator::execute(const std::size_t first, const std::size_t end, const unsigned int n_points)
  {
    std::array<const double *, most_variables> arguments;
    for (std::size_t step = first; step < end; ++step)
      {
        const Instruction &instruction = program[step];
        for (std::size_t i = 0; i < instruction.arguments.size(); ++i)
          arguments[i] = as_doubles(slot(instruction.arguments[i]));
        double *result = as_doubles(slot(instruction.result));
        if (instruction.function)
          instruction.function->evaluate(arguments.data(), n_points, result);
        else
          apply_operation(instruction.operation, arguments.data(), n_points, result);
      }
  }

  void Evaluator::follow_clock()
  {
    last_reading = *clock;
    std::fill_n(input(Variable::time), most_packs, Pack{} + clock->time);
    std::fill_n(input(Variable::rate), most_packs, Pack{} + clock->rate);
    execute(0, first_fixed, 1);
    for (std::size_t step = 0; step < first_fixed; ++step)
      for (unsigned int k = 0; k < program[step].n_outputs(); ++k)
        {
          Pack *values = slot(program[step].result + k);
          std::fill_n(values, most_packs, Pack{} + values[0][0]);
        }
  }

  void Evaluator::recall(const std::size_t block)
  {
    kept.resize(std::max(kept.size(), block + 1));
    of_next_block = &kept[block];
    variables = of_next_block->empty() ? all_variables : changing_variables;

    // The blocks come in turn, and the processor does not look beyond a page by itself.
    for (std::size_t i = 0; block + 1 < kept.size() && i < kept[block + 1].size(); i += 8 / n_lanes)
      __builtin_prefetch(&kept[block + 1][i], 0, 2);
  }

  void Evaluator::run(const unsigned int n_points)
  {
    if (clock && !(last_reading == *clock))
      follow_clock();
    if (of_next_block == nullptr)
      return execute(first_fixed, program.size(), n_points);

    Array<Pack> &values = *std::exchange(of_next_block, nullptr);
    const std::size_t n_packs = (n_points + n_lanes - 1) / n_lanes;
    if (values.empty())
      {
        execute(first_fixed, first_changing, n_points);
        values.reserve(kept_slots.size() * n_packs);
        for (const unsigned int index : kept_slots)
          values.insert(values.end(), slot(index), slot(index) + n_packs);
      }
    else
      for (std::size_t k = 0; k < kept_slots.size(); ++k)
        std::copy_n(&values[k * n_packs], n_packs, slot(kept_slots[k]));
    variables = all_variables;
    execute(first_changing, program.size(), n_points);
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
