#pragma once

#include "input/study.h"

#include <filesystem>
#include <random>

namespace mlcontrol::testing
{
  /// Keys and values; later ones replace earlier ones.
  using Settings = std::vector<std::pair<std::string, std::string>>;
  Settings operator+(Settings a, const Settings &b);
  using mlcontrol::operator+;

  using Solved = std::unique_ptr<const internal::SolvedStudy>;

  std::unique_ptr<Study> make_study(const Settings &settings,
                                    MPI_Comm communicator = MPI_COMM_WORLD);
  Solved solve(const Settings &settings, MPI_Comm communicator = MPI_COMM_WORLD);
  Summary summarize(const Settings &settings, MPI_Comm communicator = MPI_COMM_WORLD);

  /// The settings of a file, relative to the project's root.
  Settings from_file(const std::string &path);
  std::string project_path(const std::string &path);

  /// The message of the InputError that some work throws, or "accepted".
  std::string refusal(const std::function<void()> &work);

  /// ‖u - v‖ for the controls of two runs on the same last level.
  double control_distance(const Solved &a, const Solved &b);

  /// All four, as the settings of a box.
  const std::vector<Settings> &cell_types();

  /// For a cell type, each engine at each of its degrees up to a limit.
  std::vector<Settings> discretizations(const Settings &cell_type, unsigned int most_degree);

  /// For a trace.
  std::string describe(const Settings &settings);

  /// A directory that all ranks share, removed at the end.
  class Scratch
  {
  public:
    Scratch();
    Scratch(const Scratch &) = delete;
    Scratch &operator=(const Scratch &) = delete;
    ~Scratch();

    /// Returns the file's path.
    std::string write(const std::string &name, const std::string &bytes) const;

    std::filesystem::path path;
  };

  std::string contents(const std::filesystem::path &file);

  std::string replaced(std::string text, const std::string &from, const std::string &to);

  /// A text as different editors save it.
  std::vector<std::string> encodings(const std::string &text);

  /// The same numbers from the same seed with every standard library.
  class Random
  {
  public:
    explicit Random(const unsigned int seed)
      : engine(seed)
    {
    }

    double between(const double low, const double high)
    {
      return low + (high - low) * std::ldexp(static_cast<double>(engine()), -32);
    }
    std::size_t below(const std::size_t n) { return engine() % n; }
    bool chance(const double probability) { return between(0, 1) < probability; }

    /// In parentheses, for a formula.
    std::string number(double low, double high);

    /// The bytes with a few cut, changed, repeated or inserted.
    std::string mutated(std::string bytes);

  private:
    std::mt19937 engine;
  };

  /// A convex problem from anywhere in the problem class, on a small box.
  Settings random_convex_problem(Random &random);
} // namespace mlcontrol::testing
