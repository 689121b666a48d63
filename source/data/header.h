#pragma once

#include "data/csv.h"

#include <array>
#include <optional>

namespace mlcontrol
{
  /// The names of a sheet's columns, from whichever line above the numbers has them.
  struct Header
  {
    Header(const Sheet &sheet, unsigned int dim);

    /// One for each column; all empty if there is no header.
    std::vector<std::string> names;

    /// The columns that are named as x, y and z.
    std::array<std::optional<std::size_t>, 3> coordinates;

    /// For a problem in time: the column that is headed t, or time in any letter case.
    std::optional<std::size_t> time;

    /// A line that names coordinates in another order than x, y, z, and does not fit the columns.
    std::optional<std::string> unused_line;

    /// Those that a name in a formula stands for: one, the components of a vector, or none.
    std::vector<std::size_t> columns_named(const std::string &name) const;

    /// Whether it only numbers the rows, as "id" does.
    bool is_bookkeeping(std::size_t column) const;

    /// For messages.
    std::string describe(std::size_t column) const;
  };

  /// The directions that a text such as "y\x" names, in its order.
  std::vector<unsigned int> axes_in(const std::string &text);
} // namespace mlcontrol
