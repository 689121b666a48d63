#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mlcontrol
{
  /// The cells of a text file, before anything is known of their meaning.
  struct Sheet
  {
    /**
     * Commas, semicolons, tabs, bars or spaces separate the cells, and decimal commas are
     * understood. Throws InputError for rows of different lengths, and for numbers that are
     * ambiguous. For a problem in time, a time stamp is a number too: see clock_time().
     */
    Sheet(std::string_view bytes, std::string file_name, bool is_in_time = false);

    struct Column
    {
      /// NaN for a gap, and for text.
      std::vector<double> values;
      std::size_t n_numbers = 0;
      std::size_t n_texts = 0;
      bool has_time_stamps = false;

      /// For a message.
      std::string first_text;

      bool is_numeric() const { return n_numbers > n_texts; }
    };

    /// Throws InputError if it has text, or gaps where none are allowed.
    const std::vector<double> &numbers(std::size_t column, bool allows_gaps) const;

    std::string place(std::size_t row) const;

    std::string file_name;
    bool is_in_time;
    char separator = ',';

    /// The titles, headers and comments above the numbers, without the marks of comments.
    std::vector<std::string> top_lines;

    std::vector<Column> columns;
    std::vector<std::size_t> line_numbers;
  };

  /// Trimmed, and without quotes. A space as the separator stands for any white space.
  void split_cells(std::string_view line, char separator, std::vector<std::string_view> &cells);

  /// With a decimal point or comma; NaN for anything else.
  double number_in(std::string_view cell);
} // namespace mlcontrol
