#include "data/clock_time.h"

#include "base/text.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>
#include <ctime>
#include <set>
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
                       [this](const std::string &text) { return starts_with(pattern, text); });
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

    /// In lower case, and with 1.3.2026 for 1 Mar 2026 and 1-Mar-2026.
    std::string with_numbered_month(const std::string_view cell)
    {
      constexpr std::array<const char *, 12> months = {"jan", "feb", "mar", "apr", "may", "jun",
                                                       "jul", "aug", "sep", "oct", "nov", "dec"};
      std::string text = lower_case(cell);
      const std::size_t gap = text.find_first_of(" -");
      if (gap > 2 || gap + 4 >= text.size() || text[gap + 4] != text[gap])
        return text;
      const auto *const month = std::find(months.begin(), months.end(), text.substr(gap + 1, 3));
      if (month != months.end())
        text.replace(gap, 5, "." + std::to_string(month - months.begin() + 1) + ".");
      return text;
    }

    /// 0 if there is no date, and nothing if it is no valid one.
    std::optional<double> take_date(Fields &at, const DateOrder order)
    {
      if (at.take({"#-#-#"}))
        return midnight_of(at[0], at[1], at[2]);
      if (at.take({"#.#.#"}))
        return midnight_of(at[2], at[1], at[0]);
      if (!at.take({"#/#/#"}))
        return 0;
      return at[0] > 31 || order == DateOrder::unknown ? midnight_of(at[0], at[1], at[2]) :
             order == DateOrder::day_first             ? midnight_of(at[2], at[1], at[0]) :
                                                         midnight_of(at[2], at[0], at[1]);
    }

    /// How far the zone is ahead, in seconds.
    double take_zone(Fields &at)
    {
      const double sign = starts_with(at.pattern, "-") ? -1 : 1;
      if (at.take({"+#:#", "-#:#"}))
        return sign * (3600 * at[0] + 60 * at[1]);
      if (at.take({"+#", "-#"}))
        return sign * (at.size_of(0) > 100 ?
                         3600 * std::floor(at[0] / 100) + 60 * std::fmod(at[0], 100) :
                         3600 * at[0]);
      at.take({"z"});
      return 0;
    }
  } // namespace

  DateOrder find_date_order(const std::string_view text)
  {
    constexpr std::string_view marks = "0123456789/";
    std::set<std::string_view> dates;
    for (std::size_t end = text.find('/'); end < text.size(); end = text.find('/', end))
      {
        const std::size_t start = text.find_last_not_of(marks, end) + 1;
        end = text.find_first_not_of(marks, end);
        dates.insert(text.substr(start, end - start));
      }
    const auto count = [&](const DateOrder order) {
      return std::count_if(dates.begin(), dates.end(), [&](const std::string_view date) {
        return clock_time(date, order) && !clock_time(date);
      });
    };
    const auto n_day_first = count(DateOrder::day_first);
    const auto n_month_first = count(DateOrder::month_first);
    return n_month_first > n_day_first                     ? DateOrder::month_first :
           n_day_first > n_month_first || n_day_first == 1 ? DateOrder::day_first :
                                                             DateOrder::unknown;
  }

  std::optional<double> clock_time(const std::string_view cell, const DateOrder order)
  {
    Fields at(with_numbered_month(cell));
    const std::optional<double> midnight = take_date(at, order);
    const bool has_date = at.next > 0;
    if (!midnight || (has_date && at.pattern.empty()))
      return midnight;
    if (!at.take(has_date ? std::vector<std::string>{"t#:#", " #:#"} :
                            std::vector<std::string>{"#:#"}))
      return std::nullopt;
    double hours = at[0];
    double seconds = *midnight + 60 * at[1];
    if (at.take({":#"}))
      {
        seconds += at[0];
        seconds += at.take({".#", ",#"}) ? at[0] / at.size_of(0) : 0;
      }
    else if (!has_date)
      return std::nullopt;
    if (const bool is_late = at.take({" pm"}); is_late || at.take({" am"}))
      hours = std::fmod(hours, 12) + (is_late ? 12 : 0);
    seconds += 3600 * hours - take_zone(at);
    return at.pattern.empty() ? std::optional(seconds) : std::nullopt;
  }
} // namespace mlcontrol
