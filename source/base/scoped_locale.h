#pragma once

#include <clocale>
#include <locale>
#include <string>

namespace mlcontrol
{
  /// Sets the global locale while it lives. Ours is the classic one: in a user's, streams and
  /// ParameterHandler may write 1089 as 1,089, and refuse 0.5.
  class ScopedLocale
  {
  public:
    /// C and C++ each have their own.
    struct Locale
    {
      std::locale of_streams = std::locale::classic();
      std::string of_c = "C";
    };

    ScopedLocale()
      : ScopedLocale(Locale())
    {
    }
    explicit ScopedLocale(const Locale &locale)
      : before{std::locale(), std::setlocale(LC_ALL, nullptr)}
    {
      set(locale);
    }
    ScopedLocale(const ScopedLocale &) = delete;
    ScopedLocale &operator=(const ScopedLocale &) = delete;
    ~ScopedLocale() { set(before); }

    const Locale &users_locale() const { return before; }

  private:
    static void set(const Locale &locale)
    {
      std::locale::global(locale.of_streams);
      std::setlocale(LC_ALL, locale.of_c.c_str());
    }

    const Locale before;
  };
} // namespace mlcontrol
