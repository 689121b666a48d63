#include "runs.h"

namespace mlcontrol
{
  namespace
  {
    /// The time of a run as if it had been stopped at this error of the control, between two
    /// levels.
    std::optional<double>
    seconds_to_reach(const double error, const Summary &errors, const Summary &times)
    {
      double seconds = 0;
      for (std::size_t l = 0; l < errors.levels.size(); ++l)
        {
          const double before = std::exchange(seconds, seconds + times.levels[l].seconds);
          const double reached = errors.levels[l].errors.control.value();
          if (reached > error)
            continue;
          if (l == 0)
            return seconds;
          const double missed = errors.levels[l - 1].errors.control.value();
          return before *
                 std::pow(seconds / before, std::log(missed / error) / std::log(missed / reached));
        }
      return std::nullopt;
    }
  } // namespace

  std::string degree_table(const bool is_quick)
  {
    struct Choice
    {
      const char *engine;
      unsigned int degree;
      unsigned int n_steps;
    };
    const std::array<double, 4> targets = {1e-4, 1e-6, 1e-8, 1e-10};
    std::string table;
    add_heading(table, {"Control", "Engine", "Degree", "1e-4", "1e-6", "1e-8", "1e-10"});
    for (const bool has_kink : {true, false})
      for (const auto &[engine, degree, n_steps] : {Choice{"patches", 1, 8},
                                                    {"deal.II", 1, 6},
                                                    {"deal.II", 2, 5},
                                                    {"deal.II", 3, 4},
                                                    {"deal.II", 4, 4}})
        {
          Settings settings = {{"Mesh/File", ""},
                               {"Mesh/Refinement steps", std::to_string(is_quick ? 1 : n_steps)},
                               {"Discretization/Engine", engine},
                               {"Discretization/Degree", std::to_string(degree)},
                               {"Exact solution/State", ""},
                               {"Exact solution/Adjoint", ""}};
          if (!has_kink)
            settings.insert({{"Definitions", "s = sin(pi*x)*sin(pi*y); g = 2*pi^2*s; u = g"},
                             {"Control/Lower bound", "none"},
                             {"Control/Upper bound", "none"}});
          const Summary errors = solve_example("example1.prm", 2, settings)->result.summary;
          settings["Exact solution/Control"] = "";
          const Summary times = solve_example("example1.prm", 2, settings)->result.summary;

          std::vector<std::string> row = {has_kink ? "with a kink" : "smooth", engine,
                                          std::to_string(degree)};
          for (const double target : targets)
            {
              const std::optional<double> seconds = seconds_to_reach(target, errors, times);
              row.push_back(seconds ? format_number(*seconds, 2) : "");
            }
          add_row(table, row);
        }
    return table;
  }
} // namespace mlcontrol
