#pragma once

#include "base/memory.h"
#include "base/text.h"
#include "input/study.h"

#include <malloc.h>

#include <fstream>

namespace mlcontrol
{
  using Settings = std::map<std::string, std::string>;

  /// One of parameter_files/, with some changes.
  inline std::unique_ptr<Study>
  read_example(const std::string &file, const unsigned int dim, const Settings &changes)
  {
    internal::Parameters parameters(dim, Communicator());
    parameters.assign(
      read_parameter_file(MLCONTROL_SOURCE_DIR "/parameter_files/" + file, parameters.ranks));
    for (const auto &[key, value] : changes)
      parameters.assign({key, value, "", {""}});
    return std::make_unique<Study>(parameters, CodedInput());
  }

  inline std::unique_ptr<internal::SolvedStudy>
  solve_example(const std::string &file, const unsigned int dim, const Settings &changes)
  {
    Observer silent;
    return std::make_unique<internal::SolvedStudy>(read_example(file, dim, changes), silent);
  }

  /// Marches a problem in time once on its last level, without a control.
  void simulate(const Study &study);

  inline Settings without_exact_solution(Settings settings)
  {
    settings.insert({{"Exact solution/Control", ""},
                     {"Exact solution/State", ""},
                     {"Exact solution/Adjoint", ""}});
    return settings;
  }

  /// Returns what the process holds now, and makes Linux count the peak from there.
  inline double restart_memory_count()
  {
    release_spare_memory();
    malloc_trim(0);
    std::ofstream("/proc/self/clear_refs") << "5" << std::flush;
    return peak_memory_bytes();
  }

  /// The lines of a Markdown table.
  inline void add_row(std::string &table, const std::vector<std::string> &cells)
  {
    table += "| " + join(cells, " | ") + " |\n";
  }

  inline void add_heading(std::string &table, const std::vector<std::string> &names)
  {
    add_row(table, names);
    add_row(table, std::vector<std::string>(names.size(), "---"));
  }

  /// The table of docs/accuracy.md.
  std::string accuracy_table();

  /// The time to reach given errors, by degree and engine. A quick one stops at small levels.
  std::string degree_table(bool is_quick);

  /// Time and memory, beside single Poisson solves.
  std::string speed_tables(bool is_quick);

  /// What the busiest rank sends and holds. Up to two ranks it has the heading too.
  std::string message_row(bool is_quick);
} // namespace mlcontrol
