#include "output/console.h"

#include "base/text.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <iomanip>
#include <ostream>
#include <sstream>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    struct Cell
    {
      std::string heading;
      int width;
      std::string text;
    };

    std::string figure(const std::optional<double> &value,
                       const int decimals,
                       std::ios_base &(*notation)(std::ios_base &) = std::scientific)
    {
      if (!value || !std::isfinite(*value))
        return "-";
      std::ostringstream text;
      text << notation << std::setprecision(decimals) << *value;
      return text.str();
    }

    std::string figures(const std::vector<double> &components,
                        const std::vector<std::string> &names)
    {
      std::vector<std::string> items;
      for (std::size_t c = 0; c < components.size(); ++c)
        items.push_back((names.size() > 1 ? names[c] + " " : "") + figure(components[c], 6));
      return items.size() == 1 ? items[0] : "[" + join(items) + "]";
    }

    std::string place(const std::vector<double> &coordinates)
    {
      Coordinates point{};
      std::copy(coordinates.begin(), coordinates.end(), point.begin());
      return format_point(point, coordinates.size());
    }

    void print_list(std::ostream &out, std::string line, const std::vector<std::string> &items)
    {
      constexpr std::size_t width = 100;
      for (const std::string &item : items)
        {
          if (line.size() + item.size() + 2 > width)
            out << std::exchange(line, " ") << '\n';
          line += " " + item + (&item == &items.back() ? "" : ",");
        }
      if (!items.empty())
        out << line << '\n';
    }

    void print_actuators(std::ostream &out, const Summary &summary)
    {
      std::vector<std::string> items;
      for (const auto &[name, value] : summary.actuators)
        items.push_back(name + " = " + format_number(value));
      print_list(out, "Actuators:", items);
      items.clear();
      for (const auto &[name, deviation, resolution] : summary.determination)
        items.push_back(name + " " + figure(std::floor(1e3 * resolution) / 10, 1, std::fixed) +
                        "% (+/- " + format_number(deviation, 2) + ")");
      print_list(out, "Determined by the data:", items);
    }

    /// Of many, only the one that is missed most.
    void print_observations(std::ostream &out, const Summary &summary)
    {
      const std::vector<ObservationSummary> &all = summary.observations;
      constexpr std::size_t most_listed = 12;
      const auto miss = [](const ObservationSummary &observation) {
        double largest = 0;
        for (const double residual : observation.residual)
          largest = std::fmax(largest, std::abs(residual));
        return largest;
      };
      const auto worst = std::max_element(
        all.begin(), all.end(), [&](const auto &a, const auto &b) { return miss(a) < miss(b); });
      if (all.size() > most_listed)
        out << "The summary lists " << all.size() << " observations. The largest residual:\n";
      for (const ObservationSummary &observation : all)
        if (all.size() <= most_listed || &observation == &*worst)
          out << "Observed at " << place(observation.point)
              << (observation.time ? " and t = " + format_number(*observation.time) : "")
              << ": value " << figures(observation.value, summary.components) << ", residual "
              << figures(observation.residual, summary.components) << '\n';
    }

    std::string describe_limit(const double share_of_steps)
    {
      return share_of_steps > 0.75 ?
               "The steps limit the accuracy: raising Time/Steps helps most." :
             share_of_steps < 0.25 ?
               "The mesh limits the accuracy: a finer one helps most, and fewer steps may do." :
               "The mesh and the steps limit the accuracy about equally.";
    }

    /// With one digit more than those that hold.
    std::string with_error(const double value, const std::optional<double> &error)
    {
      if (!error || value == 0)
        return format_number(value, 10);
      const double digits =
        std::floor(std::log10(std::abs(value))) - std::floor(std::log10(*error)) + 2;
      return format_number(value, static_cast<int>(std::clamp(digits, 2., 10.))) + " +/- " +
             format_number(*error, 2);
    }

    std::vector<Cell> cells_of(const LevelSummary &row, const LevelSummary &first_row)
    {
      std::vector<Cell> cells = {{"nodes", 9, std::to_string(row.nodes)}};
      if (row.steps)
        cells.push_back({"steps", 6, std::to_string(*row.steps)});
      cells.push_back({"J", 14, figure(row.objective, 7)});
      const auto add_with_order = [&](const char *heading, const std::optional<double> &value,
                                      const std::optional<double> &order) {
        cells.push_back({heading, 9, figure(value, 3)});
        cells.push_back({"order", 5, figure(order, 2, std::fixed)});
      };
      for (const auto &[heading, field] : {std::pair("u error", &FieldFigures::control),
                                           std::pair("y error", &FieldFigures::state),
                                           std::pair("p error", &FieldFigures::adjoint),
                                           std::pair("pressure", &FieldFigures::pressure)})
        if (first_row.errors.*field)
          add_with_order(heading, row.errors.*field, row.orders.*field);
      if (first_row.estimate)
        add_with_order("estimate", row.estimate, row.estimate_order);

      if (first_row.state_violation)
        cells.push_back({"violat.", 7, figure(row.state_violation, 1)});
      const double iterations = row.linear_iterations / std::max<double>(row.linear_solves, 1);
      cells.insert(cells.end(), {{"|u|", 7, figure(row.control_norm, 1)},
                                 {"discr.", 7, figure(row.discretization_error, 1)},
                                 {"algebr.", 7, figure(row.algebraic_error, 1)},
                                 {"corr.", 5, std::to_string(row.corrections)},
                                 {"space", 7, std::to_string(row.coarse_dimension)},
                                 {"Newton", 6, std::to_string(row.newton_steps)},
                                 {"CG", 4, figure(iterations, 1, std::fixed)},
                                 {"seconds", 7, figure(row.seconds, 2, std::fixed)}});
      return cells;
    }
  } // namespace

  ConsoleTable::ConsoleTable(std::ostream &out, const bool shows_progress)
    : out(out)
    , shows_progress(shows_progress)
  {
  }

  void ConsoleTable::progress(const std::size_t n_nodes, const std::string &activity)
  {
    constexpr double patience = 0.5;
    constexpr double least_pause = 0.1;
    if (!shows_progress || since_last_row.seconds() < patience ||
        (has_progress_line && since_progress.seconds() < least_pause))
      return;
    since_progress = {};
    erase_progress();
    out << std::setw(9) << n_nodes << "  " << activity << " ("
        << figure(since_last_row.seconds(), 0, std::fixed) << " s)" << std::flush;
    has_progress_line = true;
  }

  void ConsoleTable::erase_progress()
  {
    if (has_progress_line)
      out << "\r\033[K" << std::flush;
    has_progress_line = false;
  }

  void ConsoleTable::level_done(const LevelSummary &level)
  {
    const auto print = [&](std::string Cell::*part) {
      const char *gap = "";
      for (const Cell &cell : cells_of(level, *first_row))
        out << std::exchange(gap, " ") << std::setw(cell.width) << cell.*part;
    };
    erase_progress();
    if (!first_row)
      {
        first_row = level;
        print(&Cell::heading);
        out << '\n';
      }
    print(&Cell::text);
    if (!level.remarks.empty())
      out << "  " << level.remarks;
    out << (level.converged ? "" : "  MISSED THE TOLERANCE") << std::endl;
    since_last_row = {};
  }

  void print_conclusion(std::ostream &out, const Summary &summary)
  {
    out << '\n';
    if (!summary.history.empty() && summary.probes.size() + summary.actuators.size() > 0)
      out << "At the end, t = " << format_number(summary.history[0].second.back())
          << " (history.csv has all steps):\n";
    for (const ProbeSummary &probe : summary.probes)
      out << "At " << place(probe.point) << ": state "
          << figures(probe.state_components, summary.components) << ", adjoint "
          << figures(probe.adjoint_components, summary.components) << ", control "
          << figures(probe.control_components, summary.components)
          << (probe.pressure ? ", pressure " + figure(probe.pressure, 6) : "") << '\n';
    for (const auto &[name, force] : summary.forces)
      out << "Force on " << name << ": " << figures(force, {}) << '\n';
    print_actuators(out, summary);
    print_observations(out, summary);
    if (const std::optional<double> &price = summary.budget_multiplier)
      out << "Budget multiplier: " << format_number(*price)
          << (*price == 0 ? ", so more would not lower J.\n" :
              *price > 0  ? ", by which J falls for one unit more.\n" :
                            ", so J falls with less.\n");

    if (summary.converged && summary.share_of_steps)
      out << describe_limit(*summary.share_of_steps) << '\n';

    std::vector<std::string> phases;
    for (auto [name, seconds] : summary.phase_seconds)
      if (seconds >= 0.005)
        {
          std::replace(name.begin(), name.end(), '_', ' ');
          phases.push_back(name + " " + figure(seconds, 2, std::fixed));
        }
    out << figure(summary.seconds, 2, std::fixed) << " s"
        << (phases.empty() ? "" : " (" + join(phases) + ")") << ", "
        << format_bytes(static_cast<double>(summary.peak_memory_bytes)) << '\n';
    out << (summary.converged ?
              "Converged: J = " + with_error(summary.objective, summary.objective_error) :
              "NOT CONVERGED");
    if (const std::size_t n = summary.warnings.size(); n > 0)
      out << ", with " << n << (n == 1 ? " WARNING" : " WARNINGS");
    out << '\n';
  }

  void print_sweep(std::ostream &out, const std::vector<SweptRun> &runs, const std::string &key)
  {
    std::size_t width = key.size();
    for (const SweptRun &run : runs)
      width = std::max(width, run.value.size());
    const auto print = [&](const std::string &folder, const std::string &value,
                           const std::array<std::string, 3> &figures) {
      out << std::setw(6) << folder << "  " << std::setw(static_cast<int>(width)) << value;
      for (const std::string &text : figures)
        out << std::setw(13) << text;
    };
    print("folder", key, {"J", "misfit", "|u - u_d|"});
    out << '\n';
    for (const auto &[folder, value, summary] : runs)
      {
        print(folder, value,
              {figure(summary.objective, 4), figure(summary.misfit, 4),
               figure(summary.control_distance, 4)});
        out << (!summary.converged       ? "  NOT CONVERGED" :
                summary.warnings.empty() ? "" :
                                           "  WARNING")
            << '\n';
      }
  }

  bool output_is_terminal()
  {
    // mpirun gives a rank a terminal for its output even if its own goes to a file, but not for
    // errors.
    std::error_code ignored;
    const std::string of_parent =
      std::filesystem::read_symlink("/proc/" + std::to_string(getppid()) + "/fd/1", ignored);
    return isatty(STDOUT_FILENO) != 0 &&
           (isatty(STDERR_FILENO) != 0 || starts_with(of_parent, "/dev/pts") ||
            starts_with(of_parent, "/dev/tty"));
  }
} // namespace mlcontrol
