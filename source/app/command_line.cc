#include "app/command_line.h"

#include "base/text.h"

#include <filesystem>
#include <map>

namespace mlcontrol
{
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
        else if (option == "--set" || option == "--output")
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
            else
              complain(option + (option == "--set" ? " needs \"Section/Key=value\" after it." :
                                                     " needs a directory after it."));
          }
        else if (starts_with(argument, "-"))
          complain("unknown option " + quote(argument) + ". Did you mean " +
                   quote(nearest(option, {"--set", "--output", "--check", "--help", "--version",
                                          "--print-parameters"})) +
                   "?");
        else if (file.empty())
          file = argument;
        else
          complain("there are two parameter files, " + quote(file) + " and " + quote(argument) +
                   ". Put quotes around a --set that has spaces.");
      }

    for (Assignment &assignment : assignments)
      assignment.folders = {std::filesystem::path(file).parent_path(), ""};
  }

  std::string CommandLine::usage(const std::string &program)
  {
    return "Solves an optimal control problem for an elliptic equation.\n\n"
           "Usage: [mpirun -np N] " +
           program + R"( FILE.prm [options]

  --set "Section/Key=value"  Override a parameter; may be repeated.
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
