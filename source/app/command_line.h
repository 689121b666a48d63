#pragma once

#include "input/parameter_file.h"

namespace mlcontrol
{
  struct CommandLine
  {
    /// Reading goes on after a mistake, so that the output directory is known even then.
    explicit CommandLine(const std::vector<std::string> &arguments);

    enum class Action
    {
      solve,
      check,
      help,
      version,
      print_parameters,
      print_markdown
    };

    Action action = Action::solve;
    std::string file;
    /// From --set and --output, in their order.
    std::vector<Assignment> assignments;

    /// From --sweep: one for each value of its key.
    std::vector<Assignment> sweep;
    std::string first_error;

    static std::string usage(const std::string &program);
  };
} // namespace mlcontrol
