#pragma once

#include "base/text.h"
#include "input/study.h"

namespace mlcontrol
{
  using Settings = std::map<std::string, std::string>;

  /// Solves one of parameter_files/, with some changes.
  inline std::unique_ptr<internal::SolvedStudy>
  solve_example(const std::string &file, const unsigned int dim, const Settings &changes)
  {
    internal::Parameters parameters(dim, Communicator());
    parameters.assign(
      read_parameter_file(MLCONTROL_SOURCE_DIR "/parameter_files/" + file, parameters.ranks));
    for (const auto &[key, value] : changes)
      parameters.assign({key, value, "", {""}});
    Observer silent;
    return std::make_unique<internal::SolvedStudy>(
      std::make_unique<Study>(parameters, CodedInput()), silent);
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
} // namespace mlcontrol
