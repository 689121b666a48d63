#pragma once

#include "problem/expression.h"

#include <string>

namespace mlcontrol
{
  /// What a formula stands for: a number, a vector or a matrix of expressions.
  struct ArrayFormula
  {
    // NOLINTNEXTLINE(google-explicit-constructor): a number is an array without extents.
    ArrayFormula(Expression number = {})
      : entries{std::move(number)}
    {
    }

    /// A vector of numbers, or a matrix of its rows. Throws InputError if they do not match.
    static ArrayFormula list(const std::vector<ArrayFormula> &items);

    /// The name `none`: an entry for which a condition or a bound is not given.
    static const Expression &none();
    static bool is_none(const Expression &entry) { return &entry.node() == &none().node(); }

    bool is_number() const { return extents.empty(); }

    /// Such as "a vector of 3 entries".
    std::string describe() const;

    /// Throws InputError for an index that is no constant in range.
    ArrayFormula operator[](const ArrayFormula &index) const;

    std::vector<std::size_t> extents;
    /// By rows.
    std::vector<Expression> entries;
  };

  /**
   * A function entry by entry. Numbers count for each entry of a vector, and arrays must be alike.
   * A number stands for its multiple of the identity beside a matrix, unless it only `scales` that.
   */
  ArrayFormula
  entrywise(const std::vector<ArrayFormula> &arguments,
            const std::vector<bool> &scales,
            const std::function<Expression(const std::vector<Expression> &)> &function);
} // namespace mlcontrol
