#pragma once

#include "base/communicator.h"

#include <functional>
#include <iosfwd>
#include <string>

namespace mlcontrol
{
  /// Rank 0 reads the file and all ranks get its bytes, or all throw InputError.
  std::string read_file(const std::string &path, std::size_t most_bytes, const Communicator &ranks);

  /// The file appears whole or not at all. Throws std::runtime_error, on this rank alone.
  void write_file(const std::string &path, const std::function<void(std::ostream &)> &write);
} // namespace mlcontrol
