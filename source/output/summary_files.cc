#include "output/summary_files.h"

#include "base/text.h"

#include <algorithm>
#include <ostream>

namespace mlcontrol
{
  namespace
  {
    constexpr unsigned int format_version = 1;

    /// Names, and values as JSON.
    using Record = std::vector<std::pair<std::string, std::string>>;

    std::string number(const std::optional<double> &value)
    {
      return value && std::isfinite(*value) ? format_exactly(*value) : "null";
    }

    std::string count(const std::optional<std::size_t> &value)
    {
      return value ? std::to_string(*value) : "null";
    }

    /// A list, unless there is only one.
    std::string numbers(const std::vector<double> &values)
    {
      std::vector<std::string> items(values.size());
      std::transform(values.begin(), values.end(), items.begin(), number);
      return items.size() == 1 ? items[0] : "[" + join(items) + "]";
    }

    std::string text(const std::string &value)
    {
      std::string result = "\"";
      for (const char c : as_utf8(value))
        result += c == '"' || c == '\\' ?
                    std::string{'\\', c} :
                    std::string(1, static_cast<unsigned char>(c) < ' ' ? ' ' : c);
      return result + '"';
    }

    std::string
    object(const Record &record, const std::string &gap = " ", const std::string &last_gap = " ")
    {
      std::vector<std::string> members;
      for (const auto &[name, value] : record)
        members.push_back(text(name) + ": " + value);
      return "{" + gap + join(members, "," + gap) + last_gap + "}";
    }

    std::string list(const std::vector<std::string> &items)
    {
      return items.empty() ? "[]" : "[\n    " + join(items, ",\n    ") + "\n  ]";
    }

    std::string csv_text(const std::string &value)
    {
      std::string escaped;
      for (const char c : value)
        escaped.append(c == '"' ? 2 : 1, c);
      return value.find_first_of(",\"") == std::string::npos ? value : '"' + escaped + '"';
    }

    void write_row(std::ostream &out, const Record &record, const bool with_heading)
    {
      std::vector<std::string> names;
      std::vector<std::string> values;
      for (const auto &[name, value] : record)
        {
          names.push_back(name);
          values.push_back(value == "null" ? "" : value);
        }
      if (with_heading)
        out << join(names, ",") << '\n';
      out << join(values, ",") << '\n';
    }

    Record record_of(const FieldFigures &figures)
    {
      return {{"control", number(figures.control)},
              {"state", number(figures.state)},
              {"adjoint", number(figures.adjoint)}};
    }

    Record record_of(const LevelSummary &level)
    {
      return {{"nodes", std::to_string(level.nodes)},
              {"objective", number(level.objective)},
              {"control_norm", number(level.control_norm)},
              {"converged", level.converged ? "true" : "false"},
              {"algebraic_error", number(level.algebraic_error)},
              {"discretization_error", number(level.discretization_error)},
              {"estimate", number(level.estimate)},
              {"estimate_order", number(level.estimate_order)},
              {"corrections", std::to_string(level.corrections)},
              {"coarse_dimension", std::to_string(level.coarse_dimension)},
              {"newton_steps", std::to_string(level.newton_steps)},
              {"linear_solves", std::to_string(level.linear_solves)},
              {"linear_iterations", std::to_string(level.linear_iterations)},
              {"coupled_iterations", std::to_string(level.coupled_iterations)},
              {"seconds", number(level.seconds)}};
    }
  } // namespace

  void write_json(std::ostream &out, const Summary &summary, const unsigned int dim)
  {
    std::vector<std::string> levels;
    for (const LevelSummary &level : summary.levels)
      {
        Record record = record_of(level);
        const auto with_pressure = [](const FieldFigures &figures) {
          Record all = record_of(figures);
          all.emplace_back("pressure", number(figures.pressure));
          return object(all);
        };
        record.insert(record.end(), {{"errors", with_pressure(level.errors)},
                                     {"orders", with_pressure(level.orders)},
                                     {"remarks", text(level.remarks)},
                                     {"state_violation", number(level.state_violation)},
                                     {"steps", count(level.steps)}});
        levels.push_back(object(record, "\n      ", "\n    "));
      }

    std::vector<std::string> probes;
    for (const ProbeSummary &probe : summary.probes)
      probes.push_back(object({{"point", numbers(probe.point)},
                               {"state", numbers(probe.state_components)},
                               {"adjoint", numbers(probe.adjoint_components)},
                               {"control", numbers(probe.control_components)},
                               {"pressure", number(probe.pressure)}}));

    std::vector<std::string> observations;
    for (const auto &[point, value, residual, time] : summary.observations)
      observations.push_back(object({{"point", numbers(point)},
                                     {"value", numbers(value)},
                                     {"residual", numbers(residual)},
                                     {"time", number(time)}}));
    Record actuators;
    for (const auto &[name, value] : summary.actuators)
      actuators.emplace_back(name, number(value));
    Record forces;
    for (const auto &[name, force] : summary.forces)
      forces.emplace_back(name, numbers(force));

    Record determination;
    for (const auto &[name, deviation, resolution] : summary.determination)
      determination.emplace_back(
        name, object({{"deviation", number(deviation)}, {"resolution", number(resolution)}}));
    std::vector<std::string> warnings;
    for (const std::string &warning : summary.warnings)
      warnings.push_back(text(warning));

    std::vector<std::string> components(summary.components.size());
    std::transform(summary.components.begin(), summary.components.end(), components.begin(), text);

    Record phases;
    for (const auto &[name, seconds] : summary.phase_seconds)
      phases.emplace_back(name, number(seconds));

    out << object({{"format_version", std::to_string(format_version)},
                   {"end_time",
                    summary.history.empty() ? "null" : number(summary.history[0].second.back())},
                   {"status", text(summary.converged ? "converged" : "not converged")},
                   {"message", summary.converged ? "null" : text(summary.message)},
                   {"warnings", list(warnings)},
                   {"dimension", std::to_string(dim)},
                   {"components", "[" + join(components) + "]"},
                   {"engine", text(summary.engine)},
                   {"degree", std::to_string(summary.degree)},
                   {"objective", number(summary.objective)},
                   {"objective_error", number(summary.objective_error)},
                   {"share_of_steps", number(summary.share_of_steps)},
                   {"misfit", number(summary.misfit)},
                   {"control_distance", number(summary.control_distance)},
                   {"budget_multiplier", number(summary.budget_multiplier)},
                   {"levels", list(levels)},
                   {"probes", list(probes)},
                   {"actuators", actuators.empty() ? "{}" : object(actuators, "\n    ", "\n  ")},
                   {"determination",
                    determination.empty() ? "{}" : object(determination, "\n    ", "\n  ")},
                   {"observations", list(observations)},
                   {"forces", forces.empty() ? "{}" : object(forces, "\n    ", "\n  ")},
                   {"seconds", number(summary.seconds)},
                   {"phase_seconds", object(phases, "\n    ", "\n  ")},
                   {"peak_memory_bytes", std::to_string(summary.peak_memory_bytes)}},
                  "\n  ", "\n")
        << '\n';
  }

  void write_csv(std::ostream &out, const Summary &summary)
  {
    for (const LevelSummary &level : summary.levels)
      {
        Record record = record_of(level);
        for (const auto &[field, value] : record_of(level.errors))
          record.emplace_back(field + "_error", value);
        for (const auto &[field, value] : record_of(level.orders))
          record.emplace_back(field + "_order", value);

        record.emplace_back("state_violation", number(level.state_violation));
        record.emplace_back("pressure_error", number(level.errors.pressure));
        record.emplace_back("pressure_order", number(level.orders.pressure));
        record.emplace_back("steps", count(level.steps));
        write_row(out, record, &level == &summary.levels.front());
      }
  }

  void write_history(std::ostream &out, const Summary &summary)
  {
    // A spreadsheet would compute with a cell that begins as a formula does.
    const auto as_text = [](const std::string &name) {
      return csv_text(name.find_first_of("=+-@") == 0 ? "'" + name : name);
    };
    for (std::size_t row = 0; row < summary.history[0].second.size(); ++row)
      {
        Record record;
        for (const auto &[name, values] : summary.history)
          record.emplace_back(row == 0 ? as_text(name) : "", number(values[row]));
        write_row(out, record, row == 0);
      }
  }

  void write_pvd(std::ostream &out, const std::vector<std::pair<double, std::string>> &files)
  {
    out << R"(<?xml version="1.0"?>)" << '\n'
        << pvd_mark << '\n'
        << R"(<VTKFile type="Collection" version="0.1">)"
        << "\n  <Collection>\n";
    for (const auto &[time, file] : files)
      out << R"(    <DataSet timestep=")" << format_exactly(time) << R"(" part="0" file=")" << file
          << "\"/>\n";
    out << "  </Collection>\n</VTKFile>\n";
  }

  void write_csv(std::ostream &out, const std::vector<SweptRun> &runs, const std::string &key)
  {
    for (const auto &[folder, value, summary] : runs)
      write_row(out,
                {{"folder", folder},
                 {csv_text(key), csv_text(value)},
                 {"converged", summary.converged ? "true" : "false"},
                 {"objective", number(summary.objective)},
                 {"misfit", number(summary.misfit)},
                 {"control_distance", number(summary.control_distance)},
                 {"budget_multiplier", number(summary.budget_multiplier)}},
                folder == runs.front().folder);
  }
} // namespace mlcontrol
