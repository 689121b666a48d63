#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <limits>
#include <numeric>

namespace mlcontrol
{
  namespace
  {
    constexpr std::string_view white_space = " \t\r\n\f\v";

    std::size_t edit_distance(const std::string &a, const std::string &b)
    {
      std::vector<std::size_t> row(b.size() + 1);
      std::iota(row.begin(), row.end(), 0);
      for (const char letter : a)
        {
          std::size_t diagonal = row[0]++;
          for (std::size_t j = 1; j < row.size(); ++j)
            {
              const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
              diagonal = row[j];
              row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
            }
        }
      return row.back();
    }

    /// Takes the next character off UTF-8 text. A byte that is not valid there is Latin-1.
    char32_t take_utf8(std::string_view &bytes)
    {
      const auto byte = [&](const std::size_t i) {
        return char32_t(static_cast<unsigned char>(bytes[i]));
      };
      const char32_t lead = byte(0);
      const std::size_t size = lead < 0xC2 || lead > 0xF4 ? 1 :
                               lead < 0xE0                ? 2 :
                               lead < 0xF0                ? 3 :
                                                            4;
      bool valid = size > 1 && size <= bytes.size();
      char32_t code = lead & (0xFFU >> (size + 1));
      for (std::size_t i = 1; valid && i < size; ++i)
        {
          valid = (byte(i) & 0xC0) == 0x80;
          code = code << 6 | (byte(i) & 0x3F);
        }
      const bool is_surrogate = code >= 0xD800 && code < 0xE000;
      valid = valid && !is_surrogate && code <= 0x10FFFF &&
              code >= (size == 4 ? 0x10000 :
                       size == 3 ? 0x800 :
                                   0);
      bytes.remove_prefix(valid ? size : 1);
      return valid ? code : lead;
    }

    char32_t take_utf16(std::string_view &bytes, const bool big_endian)
    {
      const char32_t first = static_cast<unsigned char>(bytes[0]);
      const char32_t second = bytes.size() > 1 ? static_cast<unsigned char>(bytes[1]) : 0;
      bytes.remove_prefix(std::min<std::size_t>(2, bytes.size()));
      const char32_t code = big_endian ? first << 8 | second : second << 8 | first;
      const bool surrogate = code >= 0xD800 && code < 0xE000;
      return surrogate ? 0xFFFD : code;
    }

    void append_utf8(std::string &text, const char32_t code)
    {
      const int n_trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
      constexpr std::array<char32_t, 4> marks = {0x00, 0xC0, 0xE0, 0xF0};
      text += static_cast<char>(marks[n_trailing] | code >> (6 * n_trailing));
      for (int i = n_trailing - 1; i >= 0; --i)
        text += static_cast<char>(0x80 | (code >> (6 * i) & 0x3F));
    }
  } // namespace

  std::string trim(const std::string_view text)
  {
    const std::size_t first = text.find_first_not_of(white_space);
    if (first == std::string_view::npos)
      return {};
    return std::string(text.substr(first, text.find_last_not_of(white_space) + 1 - first));
  }

  std::string lower_case(const std::string_view text)
  {
    std::string result(text);
    for (char &c : result)
      if (c >= 'A' && c <= 'Z')
        c = static_cast<char>(c - 'A' + 'a');
    return result;
  }

  std::string canonical(const std::string_view text)
  {
    return lower_case(join(words(text), " "));
  }

  std::vector<std::string> split(const std::string_view text, const char separator)
  {
    std::vector<std::string> pieces;
    for (std::size_t start = 0; start <= text.size();)
      {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        pieces.push_back(trim(text.substr(start, end - start)));
        start = end + 1;
      }
    return pieces;
  }

  std::vector<std::string> words(const std::string_view text)
  {
    std::vector<std::string> pieces;
    for (std::size_t start = text.find_first_not_of(white_space); start != std::string_view::npos;)
      {
        const std::size_t end = text.find_first_of(white_space, start);
        pieces.emplace_back(text.substr(start, end - start));
        start = text.find_first_not_of(white_space, end);
      }
    return pieces;
  }

  std::string join(const std::vector<std::string> &pieces, const std::string_view separator)
  {
    std::string text;
    for (std::size_t i = 0; i < pieces.size(); ++i)
      text.append(i > 0 ? separator : "").append(pieces[i]);
    return text;
  }

  bool starts_with(const std::string_view text, const std::string_view prefix)
  {
    return text.substr(0, prefix.size()) == prefix;
  }

  bool contains(const std::string_view text, const std::string_view part)
  {
    return text.find(part) != std::string_view::npos;
  }

  std::optional<double> to_number(std::string_view text)
  {
    if (starts_with(text, "+") && !starts_with(text, "+-"))
      text.remove_prefix(1);
    double value = 0;
    const char *end = text.data() + text.size();
    const auto result = std::from_chars(text.data(), end, value);
    if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value))
      return std::nullopt;
    return value;
  }

  std::optional<double> to_fortran_number(const std::string_view text)
  {
    if (const std::optional<double> plain = to_number(text))
      return plain;
    const std::size_t mark = text.find_first_of("dD+-", 1);
    if (mark == std::string_view::npos)
      return std::nullopt;
    const std::string mantissa(text.substr(0, mark));
    if (text[mark] == 'd' || text[mark] == 'D')
      return to_number(mantissa + "e" + std::string(text.substr(mark + 1)));
    return contains(mantissa, ".") ? to_number(mantissa + "e" + std::string(text.substr(mark))) :
                                     std::nullopt;
  }

  std::string format_number(const double value, const int digits)
  {
    std::array<char, 40> text{};
    std::snprintf(text.data(), text.size(), "%.*g", digits, value);
    return text.data();
  }

  std::string format_exactly(const double value)
  {
    std::array<char, 40> text{};
    return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
  }

  std::string format_point(const Coordinates &point, const unsigned int dim)
  {
    std::vector<std::string> numbers;
    for (unsigned int d = 0; d < dim; ++d)
      numbers.push_back(format_number(point[d]));
    return "(" + join(numbers) + ")";
  }

  std::string format_bytes(double bytes)
  {
    constexpr std::array<const char *, 5> units = {"kB", "MB", "GB", "TB", "PB"};
    unsigned int unit = 0;
    for (bytes /= 1000; bytes >= 999.5 && unit + 1 < units.size(); bytes /= 1000)
      ++unit;
    return format_number(bytes, 3) + " " + units[unit];
  }

  std::string quote(const std::string_view text)
  {
    // The cut comes before a character's first byte.
    std::size_t longest = 70;
    while (longest > 66 && longest < text.size() && (text[longest] & 0xC0) == 0x80)
      --longest;
    std::string shown = as_utf8(text.substr(0, longest));
    std::replace_if(
      shown.begin(), shown.end(), [](const unsigned char c) { return c < ' '; }, ' ');
    return "'" + shown + (text.size() > longest ? "...'" : "'");
  }

  std::string quote_some(const std::vector<std::string> &names)
  {
    constexpr std::size_t most = 12;
    std::vector<std::string> shown(std::min(names.size(), most));
    std::transform(names.begin(), names.begin() + static_cast<std::ptrdiff_t>(shown.size()),
                   shown.begin(), quote);
    return join(shown) +
           (names.size() > most ? " and " + std::to_string(names.size() - most) + " more" : "");
  }

  std::string nearest(const std::string_view name, const std::vector<std::string> &candidates)
  {
    const std::string wanted = canonical(name.substr(0, 100));
    std::string best;
    std::size_t least = std::numeric_limits<std::size_t>::max();
    for (const std::string &candidate : candidates)
      if (const std::size_t distance = edit_distance(wanted, canonical(candidate));
          distance < least)
        {
          least = distance;
          best = candidate;
        }
    return best;
  }

  std::string as_utf8(std::string_view bytes)
  {
    std::string text;
    while (!bytes.empty())
      append_utf8(text, take_utf8(bytes));
    return text;
  }

  std::string decode_text(std::string_view bytes, const std::string &file_name)
  {
    // Without a byte-order mark, UTF-16 shows in the zero half of its first, ASCII, character.
    const bool two_bytes = bytes.size() >= 2;
    const bool big_endian = starts_with(bytes, "\xFE\xFF") || (two_bytes && bytes[0] == 0);
    const bool utf16 = big_endian || starts_with(bytes, "\xFF\xFE") || (two_bytes && bytes[1] == 0);

    std::string text;
    text.reserve(bytes.size());
    for (char32_t previous = 0; !bytes.empty();)
      {
        const char32_t code = utf16 ? take_utf16(bytes, big_endian) : take_utf8(bytes);
        if (code == 0)
          throw InputError(file_name + ": this is not text in UTF-8, UTF-16 or Latin-1.");
        const bool invisible = code == 0xFEFF || code == 0x200B || code == 0x1A;
        if (code == '\r')
          text += '\n';
        else if (code == 0xA0 || code == 0x202F || code == 0x2009)
          text += ' ';
        else if (code == 0x2212)
          text += '-';
        else if (!invisible && !(code == '\n' && previous == '\r'))
          append_utf8(text, code);
        previous = code;
      }
    return text;
  }
} // namespace mlcontrol
