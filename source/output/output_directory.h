#pragma once

#include "optimize/driver.h"
#include "output/summary_files.h"

#include <filesystem>

namespace mlcontrol
{
  /**
   * Where a run's files go. Each appears whole or not at all, and summary.json last, so a directory
   * that has one holds a complete run. All members are collective, and fail on all ranks alike.
   */
  class OutputDirectory
  {
  public:
    OutputDirectory(const std::string &path, const Communicator &ranks);

    /// Renames an earlier run's summary or a sweep's list, which would pass for this run's if that
    /// failed.
    void set_summary_aside() const;

    /// Throws InputError unless files could be written: by the first rank, and the fields by all.
    /// Leaves nothing behind.
    void check(bool with_fields) const;
    void create(bool with_fields) const;

    /// Replaces the fields of an earlier run, whatever its number of ranks. In time they are those
    /// of so many moments. For 0 there are none.
    void write_fields(const Result &result, unsigned int n_moments) const;

    void write_parameters(const std::string &text) const;
    void write_summary(const Summary &summary, unsigned int dim) const;

    /// A sweep has a directory within this one for each run, and lists them last.
    OutputDirectory within(const std::string &folder) const { return {path / folder, ranks}; }
    void write_sweep(const std::vector<SweptRun> &runs, const std::string &key) const;

  private:
    /// Returns the name of the file that stands for all ranks' pieces.
    std::string write_pieces(const FieldWriter &fields, const std::filesystem::path &stem) const;
    void
    write_course(const Result &result, unsigned int n_moments, const std::string &last_file) const;

    void check_is_shared(const std::filesystem::path &folder) const;
    void on_all_ranks(const std::function<void()> &work) const;
    void on_first_rank(const std::function<void()> &work) const;

    std::filesystem::path path;
    Communicator ranks;
  };
} // namespace mlcontrol
