#include "output/output_directory.h"

#include "base/files.h"
#include "base/text.h"

#include "base/timer.h"

#include <mlcontrol/input_error.h>

#include <unistd.h>

#include <ostream>
#include <random>
#include <thread>

namespace mlcontrol
{
  namespace fs = std::filesystem;

  namespace
  {
    constexpr const char *summary_name = "summary.json";
    constexpr const char *earlier_summary_name = "summary.previous.json";

    constexpr const char *sweep_name = "sweep.csv";
    constexpr const char *earlier_sweep_name = "sweep.previous.csv";

    std::string piece_name(const unsigned int rank)
    {
      return "solution." + std::to_string(rank) + ".vtu";
    }

    bool is_field_file(const std::string &name)
    {
      const std::vector<std::string> parts = split(name, '.');
      const bool is_piece = parts.size() == 3 && !parts[1].empty() &&
                            parts[1].find_first_not_of("0123456789") == std::string::npos;
      return name == "solution.vtu" || name == "solution.pvtu" ||
             (is_piece && parts[0] == "solution" && parts[2] == "vtu");
    }
  } // namespace

  OutputDirectory::OutputDirectory(const std::string &path, const Communicator &ranks)
    : path(path)
    , ranks(ranks)
  {
  }

  void OutputDirectory::on_all_ranks(const std::function<void()> &work) const
  {
    std::string failure;
    try
      {
        work();
      }
    catch (const std::runtime_error &error)
      {
        failure = error.what();
      }
    if (failure = ranks.first_message(failure); !failure.empty())
      throw std::runtime_error(failure);
  }

  void OutputDirectory::on_first_rank(const std::function<void()> &work) const
  {
    on_all_ranks(ranks.is_root() ? work : std::function<void()>([] {}));
  }

  void OutputDirectory::set_summary_aside() const
  {
    on_first_rank([this] {
      std::error_code ignored;
      if (path.empty())
        return;
      fs::rename(path / summary_name, path / earlier_summary_name, ignored);
      fs::rename(path / sweep_name, path / earlier_sweep_name, ignored);
    });
  }

  void OutputDirectory::check(const bool with_fields) const
  {
    if (path.empty())
      throw InputError("Output/Directory is empty. Use '.' for the working directory.");
    std::error_code ignored;
    fs::path nearest = path;
    while (nearest.has_relative_path() && !fs::exists(nearest, ignored))
      nearest = nearest.parent_path();
    std::string existing = nearest.empty() ? "." : nearest;
    ranks.broadcast(existing);

    const std::string cause = !ranks.is_root()                           ? "" :
                              !fs::is_directory(existing, ignored)       ? " is not a directory." :
                              access(existing.c_str(), W_OK | X_OK) != 0 ? " is not writable." :
                                                                           "";
    ranks.refuse_if_any(cause.empty() ? "" :
                                        "Output/Directory: cannot write to " + path.string() +
                                          ": " + fs::absolute(existing, ignored).string() + cause);
    if (with_fields && ranks.size() > 1)
      check_is_shared(existing);
  }

  void OutputDirectory::check_is_shared(const fs::path &folder) const
  {
    std::string name = ".mlcontrol." + std::to_string(std::random_device()());
    ranks.broadcast(name);
    const fs::path mark = folder / name;
    on_first_rank([&] { write_file(mark, [](std::ostream & /*out*/) {}); });

    // A network file system may take a moment to show a new file.
    constexpr double patience = 5;
    std::error_code ignored;
    for (const Stopwatch waiting; !fs::exists(mark, ignored) && waiting.seconds() < patience;)
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
    const bool is_shared = fs::exists(mark, ignored) && access(folder.c_str(), W_OK | X_OK) == 0;
    const std::string failure = ranks.first_message(
      is_shared ? "" :
                  "Output/Directory: rank " + std::to_string(ranks.rank()) +
                    " cannot write to the " + quote(path.string()) +
                    " of rank 0, as it must for the fields. Choose a folder on a file system that "
                    "all hosts share, or set Output/Fields = none.");
    if (ranks.is_root())
      fs::remove(mark, ignored);
    if (!failure.empty())
      throw InputError(failure);
  }

  void OutputDirectory::create(const bool with_fields) const
  {
    check(with_fields);
    std::error_code error;
    if (ranks.is_root())
      fs::create_directories(path, error);
    ranks.refuse_if_any(error ? "Output/Directory: cannot create " + path.string() + ": " +
                                  error.message() + "." :
                                "");
  }

  void OutputDirectory::write_fields(const Result &result, const bool is_wanted) const
  {
    on_first_rank([this] {
      for (const fs::path &file : std::vector<fs::path>(fs::directory_iterator(path), {}))
        if (is_field_file(file.filename()))
          fs::remove(file);
    });
    if (!is_wanted)
      return;

    const std::unique_ptr<FieldWriter> fields =
      result.levels->field_writer(result.solution, result.estimate);
    const bool has_cells = fields->has_cells();
    on_all_ranks([&] {
      if (has_cells)
        write_file(path / (ranks.size() == 1 ? "solution.vtu" : piece_name(ranks.rank())),
                   [&](std::ostream &out) { fields->write_vtu(out); });
    });
    if (ranks.size() == 1)
      return;

    std::vector<std::string> pieces;
    for (const unsigned int rank :
         ranks.all_gather(std::vector<unsigned int>(has_cells ? 1 : 0, ranks.rank())))
      pieces.push_back(piece_name(rank));
    on_first_rank([&] {
      write_file(path / "solution.pvtu",
                 [&](std::ostream &out) { fields->write_pvtu(out, pieces); });
    });
  }

  void OutputDirectory::write_parameters(const std::string &text) const
  {
    on_first_rank(
      [&] { write_file(path / "parameters.prm", [&](std::ostream &out) { out << text; }); });
  }

  void OutputDirectory::write_sweep(const std::vector<SweptRun> &runs, const std::string &key) const
  {
    on_first_rank([&] {
      fs::remove(path / earlier_sweep_name);
      write_file(path / sweep_name, [&](std::ostream &out) { write_csv(out, runs, key); });
    });
  }

  void OutputDirectory::write_summary(const Summary &summary, const unsigned int dim) const
  {
    on_first_rank([&] {
      write_file(path / "convergence.csv", [&](std::ostream &out) { write_csv(out, summary); });
      fs::remove(path / earlier_summary_name);
      write_file(path / summary_name, [&](std::ostream &out) { write_json(out, summary, dim); });
    });
  }
} // namespace mlcontrol
