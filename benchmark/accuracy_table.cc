#include "runs.h"

namespace mlcontrol
{
  std::string accuracy_table()
  {
    std::string table;
    add_heading(table, {"α", "Discretisation", "Published: error", "bound", "exit code",
                        "Default: error", "bound", "corrections", "small space"});
    for (const char *cost : {"1", "1e-2", "1e-4", "1e-5", "1e-6", "1e-7", "1e-8"})
      {
        const auto solve = [&](Settings changes) {
          changes["Objective/Control cost"] = cost;
          return solve_example("small_control_cost.prm", 2, changes);
        };
        const auto optimum =
          solve({{"Solver/Method", "semismooth Newton"}, {"Solver/Tolerance", "1e-7"}});
        const LevelSummary &best = optimum->result.summary.levels.back();
        const DiscreteSystem system = optimum->result.levels->system({});
        const auto relative = [&](const double error) {
          return format_number(error / best.control_norm, 2);
        };
        const auto error = [&](const Iterate &x) {
          return relative(system.functionals(x, x, &optimum->result.solution).change.control);
        };

        const auto published = solve({{"Solver/Corrections per level", "1"}});
        const auto automatic = solve({});
        const LevelSummary &once = published->result.summary.levels.back();
        const LevelSummary &last = automatic->result.summary.levels.back();
        add_row(table,
                {cost, relative(*best.discretization_error), error(published->result.solution),
                 relative(*once.algebraic_error), once.converged ? "0" : "3",
                 error(automatic->result.solution), relative(*last.algebraic_error),
                 std::to_string(last.corrections), std::to_string(last.coarse_dimension)});
      }
    return table;
  }
} // namespace mlcontrol
