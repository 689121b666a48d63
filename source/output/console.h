#pragma once

#include "base/timer.h"
#include "optimize/driver.h"
#include "output/summary_files.h"

#include <iosfwd>

namespace mlcontrol
{
  /// The table that gains a row as each level ends, and on a terminal a line of progress below it.
  class ConsoleTable : public Observer
  {
  public:
    ConsoleTable(std::ostream &out, bool shows_progress);

    void progress(std::size_t n_nodes, const std::string &activity) override;
    void level_done(const LevelSummary &level) override;

    void erase_progress();

  private:
    std::ostream &out;
    bool shows_progress;
    bool has_progress_line = false;
    /// Its figures decide the columns.
    std::optional<LevelSummary> first_row;
    Stopwatch since_last_row;
    Stopwatch since_progress;
  };

  /// The probes, the time by phase and the verdict.
  void print_conclusion(std::ostream &out, const Summary &summary);
  void print_sweep(std::ostream &out, const std::vector<SweptRun> &runs, const std::string &key);

  /// Whether standard output ends on a terminal, under mpirun too.
  bool output_is_terminal();
} // namespace mlcontrol
