#include "app/command_line.h"

#include "base/text.h"

#include <algorithm>
#include <filesystem>
#include <map>

namespace mlcontrol
{
  namespace
  {
    /// At semicolons if there are any, and else at the commas outside brackets.
    std::vector<std::string> split_values(std::string list)
    {
      int depth = 0;
      if (list.find(';') == std::string::npos)
        for (char &c : list)
          {
            depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
            c = c == ',' && depth == 0 ? ';' : c;
          }
      std::vector<std::string> values = split(list, ';');
      values.erase(std::remove(values.begin(), values.end(), ""), values.end());
      return values;
    }
  } // namespace

  CommandLine::CommandLine(const std::vector<std::string> &arguments)
  {
    static const std::map<std::string, Action> actions = {
      {"--check", Action::check},
      {"--help", Action::help},
      {"-h", Action::help},
      {"--version", Action::version},
      {"--print-parameters", Action::print_parameters},
      {"--print-parameters=markdown", Action::print_markdown}};
    const auto complain = [this](const std::string &message) {
      first_error = first_error.empty() ? message : first_error;
    };

    for (std::size_t i = 0; i < arguments.size(); ++i)
      {
        const std::string &argument = arguments[i];
        const std::string option = argument.substr(0, argument.find('='));
        if (actions.count(argument) > 0)
          action = actions.at(argument);
        else if (option == "--set" || option == "--output" || option == "--sweep")
          {
            const std::string value = option != argument     ? argument.substr(option.size() + 1) :
                                      ++i < arguments.size() ? arguments[i] :
                                                               "";
            const std::size_t equals = value.find('=');
            if (option == "--output" && !value.empty() && !starts_with(value, "--"))
              assignments.push_back({"Output/Directory", value, option, {}});
            else if (option == "--set" && equals != std::string::npos)
              assignments.push_back(
                {value.substr(0, equals), value.substr(equals + 1), option, {}});
            else if (option == "--sweep" && !sweep.empty())
              complain("--sweep is given twice, but runs the values of one key.");
            else if (const auto values = split_values(value.substr(equals + 1));
                     option == "--sweep" && equals != std::string::npos && !values.empty())
              for (const std::string &each : values)
                sweep.push_back({trim(value.substr(0, equals)), each, option, {}});
            else
              complain(option + (option == "--sweep" ?
                                   " needs \"Section/Key=first, second, ...\" after it." :
                                 option == "--set" ? " needs \"Section/Key=value\" after it." :
                                                     " needs a directory after it."));
          }
        else if (starts_with(argument, "-"))
          complain("unknown option " + quote(argument) + ". Did you mean " +
                   quote(nearest(option, {"--set", "--sweep", "--output", "--check", "--help",
                                          "--version", "--print-parameters"})) +
                   "?");
        else if (file.empty())
          file = argument;
        else
          complain("there are two parameter files, " + quote(file) + " and " + quote(argument) +
                   ". Put quotes around a --set that has spaces.");
      }

    for (std::vector<Assignment> *list : {&assignments, &sweep})
      for (Assignment &assignment : *list)
        assignment.folders = {std::filesystem::path(file).parent_path(), ""};
  }

  std::string CommandLine::usage(const std::string &program)
  {
    return "Solves an optimal control problem for an elliptic equation.\n\n"
           "Usage: [mpirun -np N] " +
           program + R"( FILE.prm [options]

  --set "Section/Key=value"  Override a parameter; may be repeated.
  --sweep "Section/Key=a, b" Run once for each value, in the folders 1, 2, ...
                             of the output directory, and list them in sweep.csv.
  --output DIR               Write to DIR instead of Output/Directory.
  --check                    Validate everything, print the sizes of the levels
                             and the memory needed, and solve nothing.
  --print-parameters         Print all parameters as a commented .prm file;
                             with =markdown, as tables.
  --version, --help

Exit codes: 0 converged; 2 bad input; 3 not converged, with the results written
and marked; 1 anything else.
)";
  }
} // namespace mlcontrol
