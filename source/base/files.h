#pragma once

#include "base/communicator.h"

#include <functional>
#include <iosfwd>
#include <string>

namespace mlcontrol
{
  /// Rank 0 reads the file and all ranks get its bytes, or all throw InputError.
  std::string read_file(const std::string &path, std::size_t most_bytes, const Communicator &ranks);

  /// Reads the files that one includes, within limits. Its members are collective.
  class Includes
  {
  public:
    Includes(const std::string &first_path, std::size_t most_bytes, const Communicator &ranks);

    /// The outermost file, and the one that is being read.
    const std::string &first() const { return open_paths.front(); }
    const std::string &current() const { return open_paths.back(); }

    /// Makes a file the current one and returns its bytes. Its name is relative to the one before.
    /// Throws InputError.
    std::string open(const std::string &name);
    void close() { open_paths.pop_back(); }

  private:
    std::size_t most_bytes;
    Communicator ranks;
    std::vector<std::string> open_paths;
    unsigned int n_files = 0;
    std::size_t n_bytes = 0;
  };

  /// The file appears whole or not at all. Throws std::runtime_error, on this rank alone.
  void write_file(const std::string &path, const std::function<void(std::ostream &)> &write);
} // namespace mlcontrol
