#pragma once

#include "base/point.h"

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mlcontrol
{
  std::string trim(std::string_view text);
  std::string lower_case(std::string_view text);

  /// Lower case, with single spaces between words: the form in which names are compared.
  std::string canonical(std::string_view text);

  /// The trimmed pieces between separators, empty ones too.
  std::vector<std::string> split(std::string_view text, char separator);

  /// The pieces between runs of white space.
  std::vector<std::string> words(std::string_view text);

  std::string join(const std::vector<std::string> &pieces, std::string_view separator = ", ");

  bool starts_with(std::string_view text, std::string_view prefix);
  bool contains(std::string_view text, std::string_view part);

  /// Nothing unless the whole text is one finite number.
  std::optional<double> to_number(std::string_view text);

  /// The same, with Fortran's exponents too: 1.5D3, and 1.5+3.
  std::optional<double> to_fortran_number(std::string_view text);

  std::string format_number(double value, int digits = 6);

  /// The shortest text that reads back as the same value.
  std::string format_exactly(double value);

  std::string format_point(const Coordinates &point, unsigned int dim);
  std::string format_bytes(double bytes);

  /// In quotes, shortened and without control characters: fit for a message.
  std::string quote(std::string_view text);

  /// The first few, quoted, and how many more there are.
  std::string quote_some(const std::vector<std::string> &names);

  /// The candidate that the fewest edits turn the name into, letter case aside.
  std::string nearest(std::string_view name, const std::vector<std::string> &candidates);

  /**
   * UTF-8 with '\n' line ends, from UTF-8, UTF-16 or Latin-1 with any line ends. Typographic
   * spaces and minus signs become plain ones. Throws InputError if the bytes are not text.
   */
  std::string decode_text(std::string_view bytes, const std::string &file_name);

  /// A byte that is not part of valid UTF-8 is taken as Latin-1.
  std::string as_utf8(std::string_view bytes);
} // namespace mlcontrol
