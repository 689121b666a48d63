#include "problem/array_formula.h"

#include <mlcontrol/input_error.h>

#include <cmath>

namespace mlcontrol
{
  ArrayFormula ArrayFormula::list(const std::vector<ArrayFormula> &items)
  {
    if (items[0].extents.size() > 1)
      throw InputError("brackets go two deep at most, for a matrix.");
    ArrayFormula result;
    result.extents = items[0].extents;
    result.extents.insert(result.extents.begin(), items.size());
    result.entries.clear();
    for (const ArrayFormula &item : items)
      {
        if (item.extents != items[0].extents)
          throw InputError("the items in brackets must be alike, but one is " +
                           items[0].describe() + " and one " + item.describe() + ".");
        result.entries.insert(result.entries.end(), item.entries.begin(), item.entries.end());
      }
    return result;
  }

  const Expression &ArrayFormula::none()
  {
    static const Expression marker = std::nan("");
    return marker;
  }

  std::string ArrayFormula::describe() const
  {
    return extents.empty() ?
             "a number" :
           extents.size() == 1 ?
             "a vector of length " + std::to_string(extents[0]) :
             "a matrix of " + std::to_string(extents[0]) + " by " + std::to_string(extents[1]);
  }

  ArrayFormula ArrayFormula::operator[](const ArrayFormula &index) const
  {
    if (is_number())
      throw InputError("a number has no entries to take with '['.");
    const double i = index.is_number() ? index.entries[0].constant_value().value_or(-1) : -1;
    if (!(i >= 0 && i < static_cast<double>(extents[0]) && i == std::floor(i)))
      throw InputError("an index into " + describe() + " must be a whole number from 0 to " +
                       std::to_string(extents[0] - 1) + ".");
    const auto width = static_cast<std::ptrdiff_t>(entries.size() / extents[0]);
    const auto first = entries.begin() + static_cast<std::ptrdiff_t>(i) * width;
    ArrayFormula result;
    result.extents.assign(extents.begin() + 1, extents.end());
    result.entries.assign(first, first + width);
    return result;
  }

  ArrayFormula entrywise(const std::vector<ArrayFormula> &arguments,
                         const std::vector<bool> &scales,
                         const std::function<Expression(const std::vector<Expression> &)> &function)
  {
    ArrayFormula result;
    for (const ArrayFormula &argument : arguments)
      if (result.is_number())
        result = argument;
      else if (!argument.is_number() && argument.extents != result.extents)
        throw InputError(result.describe() + " cannot be combined with " + argument.describe() +
                         ".");

    std::vector<Expression> values(arguments.size());
    for (std::size_t e = 0; e < result.entries.size(); ++e)
      {
        const bool is_off_diagonal =
          result.extents.size() == 2 && e / result.extents[1] != e % result.extents[1];
        for (std::size_t a = 0; a < arguments.size(); ++a)
          values[a] = !arguments[a].is_number()     ? arguments[a].entries[e] :
                      is_off_diagonal && !scales[a] ? Expression() :
                                                      arguments[a].entries[0];
        result.entries[e] = function(values);
      }
    return result;
  }
} // namespace mlcontrol
