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
   * block, and constants once for all blocks.
   */
  class Evaluator
  {
  public:
    /// Small enough for the operands to stay in the first-level cache.
    static constexpr unsigned int most_points = ExternalFunction::most_points;
    static constexpr unsigned int most_packs = most_points / n_lanes;

    explicit Evaluator(const std::vector<Expression> &expressions);

    /// Where to put a variable's values, before run().
    Pack *input(const Variable variable) { return slot(static_cast<unsigned int>(variable)); }

    bool needs(const Variable variable) const
    {
      return (variables >> static_cast<unsigned int>(variable) & 1U) != 0;
    }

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
    };
    class Compiler;

    Pack *slot(const unsigned int index) { return &memory[std::size_t(index) * most_packs]; }

    std::vector<Instruction> program;
    std::vector<unsigned int> outputs;
    Array<Pack> memory;
    std::uint64_t variables = 0;
  };
} // namespace mlcontrol
