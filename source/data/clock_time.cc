#include "data/clock_time.h"

#include <algorithm>
#include <cctype>
#include <ctime>
#include <string>
#include <vector>

namespace mlcontrol
{
  namespace
  {
    /// A text as its whole numbers, and its pattern with # for each.
    struct Fields
    {
      explicit Fields(const std::string_view text)
      {
        for (const char c : text)
          if (std::isdigit(static_cast<unsigned char>(c)) == 0)
            pattern += c;
          else
            {
              if (pattern.empty() || pattern.back() != '#')
                {
                  pattern += '#';
                  numbers.push_back(0);
                  sizes.push_back(1);
                }
              numbers.back() = 10 * numbers.back() + (c - '0');
              sizes.back() *= 10;
            }
      }

      /// Takes one of some beginnings off the pattern.
      bool take(const std::vector<std::string> &beginnings)
      {
        const auto found =
          std::find_if(beginnings.begin(), beginnings.end(),
                       [this](const std::string &text) { return pattern.rfind(text, 0) == 0; });
        if (found == beginnings.end())
          return false;
        first = next;
        next += std::count(found->begin(), found->end(), '#');
        pattern.erase(0, found->size());
        return true;
      }

      /// Of the part that was taken last.
      double operator[](const std::size_t i) const { return numbers[first + i]; }
      double size_of(const std::size_t i) const { return sizes[first + i]; }

      std::string pattern;
      std::vector<double> numbers;
      std::vector<double> sizes;
      std::size_t first = 0;
      std::size_t next = 0;
    };

    std::optional<double> midnight_of(const double year, const double month, const double day)
    {
      if (year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
        return std::nullopt;
      std::tm date{};
      date.tm_year = static_cast<int>(year) - 1900;
      date.tm_mon = static_cast<int>(month) - 1;
      date.tm_mday = static_cast<int>(day);
      return static_cast<double>(timegm(&date));
    }
  } // namespace

  std::optional<double> clock_time(const std::string_view cell)
  {
    Fields at(cell);
    const std::optional<double> midnight = at.take({"#-#-#", "#/#/#"}) ?
                                             midnight_of(at[0], at[1], at[2]) :
                                           at.take({"#.#.#"}) ? midnight_of(at[2], at[1], at[0]) :
                                                                0;
    const bool has_date = at.next > 0;
    if (!midnight || (has_date && at.pattern.empty()))
      return midnight;
    if (!at.take(has_date ? std::vector<std::string>{"T#:#", " #:#"} :
                            std::vector<std::string>{"#:#"}))
      return std::nullopt;
    double seconds = *midnight + 3600 * at[0] + 60 * at[1];
    if (at.take({":#"}))
      {
        seconds += at[0];
        seconds += at.take({".#", ",#"}) ? at[0] / at.size_of(0) : 0;
      }
    else if (!has_date)
      return std::nullopt;
    const double sign = at.pattern.rfind('-', 0) == 0 ? -1 : 1;
    if (at.take({"+#:#", "-#:#"}))
      seconds -= sign * (3600 * at[0] + 60 * at[1]);
    at.take({"Z"});
    return at.pattern.empty() ? std::optional(seconds) : std::nullopt;
  }
} // namespace mlcontrol
