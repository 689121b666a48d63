#pragma once

#include <algorithm>
#include <string>
#include <vector>

namespace mlcontrol
{
  /// What the user should know about the input. Each text is kept once.
  struct Remarks
  {
    /// How it was read.
    std::vector<std::string> notices;

    /// Why the result may not be what was meant.
    std::vector<std::string> warnings;

    void notice(const std::string &text) { add_once(text, notices); }
    void warn(const std::string &text) { add_once(text, warnings); }

    void add(const Remarks &more, const std::string &prefix = "")
    {
      for (const std::string &text : more.notices)
        notice(prefix + text);
      for (const std::string &text : more.warnings)
        warn(prefix + text);
    }

  private:
    static void add_once(const std::string &text, std::vector<std::string> &list)
    {
      if (std::find(list.begin(), list.end(), text) == list.end())
        list.push_back(text);
    }
  };
} // namespace mlcontrol
