#pragma once

#include "base/point.h"
#include "problem/expression.h"

#include <map>

namespace mlcontrol
{
  /// What is known of a function on a segment, a simplex or a multilinear box.
  struct Enclosure
  {
    /// No value lies outside these.
    double lower = 0;
    double upper = 0;

    /// It differs by at most this from the interpolant of its values at the vertices.
    double remainder = 0;

    /// At the centre, and then at the vertices.
    std::array<double, 9> values{};

    double width() const { return upper - lower; }
    bool is_constant() const { return lower == upper; }
  };

  /**
   * Interval arithmetic on expressions. It carries the values at the vertices along, so that linear
   * functions have their exact range on oblique cells too. The state and the time may be anything,
   * and an external function is taken to stay between its values.
   */
  class Enclosures
  {
  public:
    explicit Enclosures(const std::vector<Expression> &expressions);

    /// A material of NaN stands for any.
    void run(const Coordinates *vertices, unsigned int n_vertices, double material);

    /// Of the expression with this index, after run().
    const Enclosure &operator[](const std::size_t index) const { return results[outputs[index]]; }

    /// For each of some subexpressions, whether it makes any of the expressions vary, after run().
    std::vector<bool> are_felt(const std::vector<Expression> &parts) const;

  private:
    struct Step
    {
      Expression expression;
      std::vector<unsigned int> arguments;
    };

    unsigned int number(const Expression &expression);
    Enclosure of_external(const Step &step, unsigned int n_values);

    std::vector<Step> steps;
    std::map<const Expression::Node *, unsigned int> numbers;
    std::vector<unsigned int> outputs;
    std::vector<Enclosure> results;

    /// The values of each external function, for all its outputs.
    std::map<const Expression::Node *, std::vector<double>> external_values;
  };
} // namespace mlcontrol
