#include "base/files.h"

#include "base/limits.h"
#include "base/text.h"

#include <mlcontrol/input_error.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

namespace mlcontrol
{
  namespace
  {
    /// Returns the cause of a failure.
    std::string
    read_bytes(const std::string &path, const std::size_t most_bytes, std::string &bytes)
    {
      std::error_code ignored;
      if (std::filesystem::is_directory(path, ignored))
        return "this is a folder, not a file.";
      std::string too_large = "the file is larger than the limit of " +
                              format_bytes(static_cast<double>(most_bytes)) + ".";
      if (std::filesystem::is_regular_file(path, ignored) &&
          std::filesystem::file_size(path, ignored) > most_bytes)
        return too_large;

      std::ifstream file(path, std::ios::binary);
      if (!file)
        return std::string("cannot open the file: ") + std::strerror(errno) + ".";
      std::array<char, 65536> block{};
      while (file && bytes.size() <= most_bytes)
        bytes.append(block.data(), file.read(block.data(), block.size()).gcount());
      if (file.bad())
        return std::string("cannot read the file: ") + std::strerror(errno) + ".";
      return bytes.size() > most_bytes ? too_large : "";
    }
  } // namespace

  std::string
  read_file(const std::string &path, const std::size_t most_bytes, const Communicator &ranks)
  {
    std::string bytes;
    const std::string failure = ranks.is_root() ? read_bytes(path, most_bytes, bytes) : "";
    ranks.refuse_if_any(failure.empty() ? "" : path + ": " + failure);
    ranks.broadcast(bytes);
    return bytes;
  }

  Includes::Includes(const std::string &first_path,
                     const std::size_t most_bytes,
                     const Communicator &ranks)
    : most_bytes(most_bytes)
    , ranks(ranks)
    , open_paths{first_path}
  {
  }

  std::string Includes::open(const std::string &name)
  {
    namespace fs = std::filesystem;
    const fs::path path = fs::path(current()).parent_path() / name;
    if (std::any_of(open_paths.begin(), open_paths.end(), [&](const fs::path &open) {
          return open.lexically_normal() == path.lexically_normal();
        }))
      throw InputError("the includes form a cycle: " + path.string() + " includes itself.");
    if (open_paths.size() > limits::include_depth || ++n_files > limits::included_files)
      throw InputError("the includes exceed the limit of a depth of " +
                       std::to_string(limits::include_depth) + " or of " +
                       std::to_string(limits::included_files) + " files.");
    std::string bytes = read_file(path, most_bytes, ranks);
    if ((n_bytes += bytes.size()) > most_bytes)
      throw InputError("the included files together are larger than the limit of " +
                       format_bytes(static_cast<double>(most_bytes)) + ".");
    open_paths.push_back(path);
    return bytes;
  }

  void write_file(const std::string &path, const std::function<void(std::ostream &)> &write)
  {
    const std::string partial = path + ".partial";
    std::ofstream file(partial, std::ios::binary);
    if (file)
      write(file);
    file.close();
    if (!file || std::rename(partial.c_str(), path.c_str()) != 0)
      {
        const std::string cause = std::strerror(errno);
        std::remove(partial.c_str());
        throw std::runtime_error("cannot write " + path + ": " + cause + ".");
      }
  }
} // namespace mlcontrol
