#pragma once

#include "base/array.h"
#include "base/pack.h"
#include "base/point.h"
#include "problem/expression.h"

#include <array>

namespace mlcontrol
{
  /**
   * Evaluates several expressions at a block of points. What they share is computed once for a
   * block, and what knows only the clock, or nothing, once for all blocks.
   */
  class Evaluator
  {
  public:
    /// Small enough for the operands to stay in the first-level cache.
    static constexpr unsigned int most_points = ExternalFunction::most_points;
    static constexpr unsigned int most_packs = most_points / n_lanes;

    /// One that `remembers` keeps for each block what does not change with the time or the state.
    /// Its blocks must always be the same.
    explicit Evaluator(const std::vector<Expression> &expressions, bool remembers = false);

    /// Says which block the next run() is for.
    void move_to(const std::size_t block)
    {
      if (!kept_slots.empty())
        recall(block);
    }

    /// Where to put a variable's values, before run().
    Pack *input(const Variable variable) { return slot(static_cast<unsigned int>(variable)); }

    bool needs(const Variable variable) const
    {
      return (variables >> static_cast<unsigned int>(variable) & 1U) != 0;
    }

    bool knows_place() const { return (all_variables & (bit_of(Variable::time) - 1)) != 0; }

    /// Calls visit(slot, input) for those of the state's variables that it needs.
    template <typename Visitor>
    void for_each_state_input(const Visitor &visit)
    {
      std::uint64_t needed = variables >> static_cast<unsigned int>(Variable::state);
      for (unsigned int index = 0; needed != 0; ++index, needed >>= 1)
        if ((needed & 1U) != 0)
          visit(index, input(state_variable(index)));
    }

    void run(unsigned int n_points);

    /// The same at a list of points of one material.
    void run_at(const Coordinates *points, unsigned int n_points, double material);

    /// The values of the expression with this index, after run().
    const Pack *output(const unsigned int index) const
    {
      return &memory[std::size_t(outputs[index]) * most_packs];
    }

    /// All expressions at one point, for work outside the hot loops. Of the results of run(), it
    /// overwrites only the first point's.
    std::vector<double>
    at(const Coordinates &point, double material, const std::vector<double> &state = {});

  private:
    struct Instruction
    {
      Operation operation;
      std::shared_ptr<const ExternalFunction> function;
      std::vector<unsigned int> arguments;
      unsigned int result;
      std::uint64_t variables;

      unsigned int n_outputs() const { return function ? function->n_outputs : 1; }
    };
    class Compiler;

    void execute(std::size_t first, std::size_t end, unsigned int n_points);
    void follow_clock();
    void recall(std::size_t block);

    Pack *slot(const unsigned int index) { return &memory[std::size_t(index) * most_packs]; }

    /// First what knows only the clock, then what is remembered, and then the rest.
    std::vector<Instruction> program;
    std::size_t first_fixed = 0;
    std::size_t first_changing = 0;

    std::vector<unsigned int> outputs;
    Array<Pack> memory;

    /// Those that the next run() needs: all, or only those of the rest.
    std::uint64_t variables = 0;
    std::uint64_t all_variables = 0;
    std::uint64_t changing_variables = 0;

    std::shared_ptr<const Clock> clock;
    std::optional<Clock> last_reading;

    /// The slots that the rest takes from the remembered part, and their values by block.
    std::vector<unsigned int> kept_slots;
    std::vector<Array<Pack>> kept;
    Array<Pack> *of_next_block = nullptr;
  };
} // namespace mlcontrol
