#pragma once

#include <string>
#include <vector>

namespace mlcontrol
{
  struct NumericColumns
  {
    /// Empty if the file has no header.
    std::vector<std::string> header;
    std::vector<std::vector<double>> columns;
    /// Of each row, for messages.
    std::vector<std::size_t> line_numbers;
  };

  /**
   * Reads n_columns numbers from each row. Commas, semicolons, tabs, bars or spaces separate them,
   * and decimal commas are understood. Titles above the numbers, empty rows and comments are
   * skipped. Throws InputError for everything else.
   */
  NumericColumns
  parse_csv(std::string_view bytes, const std::string &file_name, unsigned int n_columns);
} // namespace mlcontrol
