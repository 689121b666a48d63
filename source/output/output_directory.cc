#include "output/output_directory.h"

#include "base/files.h"
#include "base/text.h"
#include "base/timer.h"

#include <mlcontrol/input_error.h>

#include <unistd.h>

#include <fstream>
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

    constexpr const char *history_name = "history.csv";
    constexpr const char *moments_name = "moments";

    /// Whether it is stem.vtu, stem.pvtu or stem.RANK.vtu, with any number for an empty stem.
    bool is_field_file(const std::string &name, const std::string &stem)
    {
      const auto is_number = [](const std::string &text) {
        return !text.empty() && text.find_first_not_of("0123456789") == std::string::npos;
      };
      const std::vector<std::string> parts = split(name, '.');
      return parts.size() > 1 && (stem.empty() ? is_number(parts[0]) : parts[0] == stem) &&
             (parts.size() == 2 ? parts[1] == "vtu" || parts[1] == "pvtu" :
                                  parts.size() == 3 && is_number(parts[1]) && parts[2] == "vtu");
    }

    void remove_fields(const fs::path &folder, const std::string &stem)
    {
      for (const fs::path &file : std::vector<fs::path>(fs::directory_iterator(folder), {}))
        if (is_field_file(file.filename(), stem))
          fs::remove(file);
    }

    /// Whether a file is there, and has a text near its start. An application may have written one
    /// of the same name.
    bool has_mark(const fs::path &file, const std::string &mark)
    {
      std::string start(400, ' ');
      std::ifstream(file).read(start.data(), static_cast<std::streamsize>(start.size()));
      return contains(start, mark);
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

  std::string OutputDirectory::write_pieces(const FieldWriter &fields, const fs::path &stem) const
  {
    const auto piece_name = [&](const unsigned int rank) {
      return stem.filename().string() + (ranks.size() == 1 ? "" : "." + std::to_string(rank)) +
             ".vtu";
    };
    const bool has_cells = fields.has_cells();
    on_all_ranks([&] {
      if (has_cells)
        write_file(path / stem.parent_path() / piece_name(ranks.rank()),
                   [&](std::ostream &out) { fields.write_vtu(out); });
    });
    if (ranks.size() == 1)
      return stem.string() + ".vtu";

    std::vector<std::string> pieces;
    for (const unsigned int rank :
         ranks.all_gather(std::vector<unsigned int>(has_cells ? 1 : 0, ranks.rank())))
      pieces.push_back(piece_name(rank));
    std::string name = stem.string() + ".pvtu";
    on_first_rank(
      [&] { write_file(path / name, [&](std::ostream &out) { fields.write_pvtu(out, pieces); }); });
    return name;
  }

  void OutputDirectory::write_course(const Result &result,
                                     const unsigned int n_moments,
                                     const std::string &last_file) const
  {
    const double end = result.problem->time->end;
    std::vector<std::pair<double, std::string>> files;
    if (n_moments > 1)
      on_first_rank([this] { fs::create_directory(path / moments_name); });
    for (unsigned int i = 0; i + 1 < n_moments; ++i)
      {
        const double time = i * end / (n_moments - 1);
        const Optimum now = result.course->at(time);
        const std::string number = std::to_string(i);
        files.emplace_back(time, write_pieces(*result.levels->field_writer(now, result.estimate),
                                              fs::path(moments_name) /
                                                (std::string(4 - number.size(), '0') + number)));
      }
    files.emplace_back(end, last_file);
    *result.problem->time->clock = {end};
    on_first_rank([&] {
      write_file(path / "solution.pvd", [&](std::ostream &out) { write_pvd(out, files); });
    });
  }

  void OutputDirectory::write_fields(const Result &result, const unsigned int n_moments) const
  {
    on_first_rank([this] {
      remove_fields(path, "solution");
      if (!has_mark(path / "solution.pvd", pvd_mark))
        return;
      fs::remove(path / "solution.pvd");
      std::error_code has_others;
      if (fs::is_directory(path / moments_name))
        remove_fields(path / moments_name, "");
      fs::remove(path / moments_name, has_others);
    });
    if (n_moments == 0)
      return;
    const std::string file =
      write_pieces(*result.levels->field_writer(result.solution, result.estimate), "solution");
    if (result.course)
      write_course(result, n_moments, file);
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
      if (!summary.history.empty())
        write_file(path / history_name, [&](std::ostream &out) { write_history(out, summary); });
      else if (has_mark(path / earlier_summary_name, "\"end_time\": ") &&
               !has_mark(path / earlier_summary_name, "\"end_time\": null"))
        fs::remove(path / history_name);
      fs::remove(path / earlier_summary_name);
      write_file(path / summary_name, [&](std::ostream &out) { write_json(out, summary, dim); });
    });
  }
} // namespace mlcontrol
