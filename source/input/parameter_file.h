#pragma once

#include "base/communicator.h"

namespace mlcontrol
{
  /// One `set`, from a file, the command line or a program.
  struct Assignment
  {
    /// With its subsections, as in "Mesh/File", and spelt as the user did.
    std::string key;
    std::string value;
    /// For messages, such as "plate.prm, line 3".
    std::string origin;
    /// Where to look for relative paths in the value, in this order.
    std::vector<std::string> folders;
    /// The file that it stands in.
    std::string file = {};
  };

  struct ParameterFile
  {
    /// Reading goes on after a mistake, so that the output directory is known even then.
    std::vector<Assignment> assignments;
    std::string first_error;
  };

  /**
   * Reads deal.II's .prm syntax, in any encoding and letter case. ParameterHandler's own reader is
   * stricter about those, and lets repeated keys, unfinished subsections and include cycles
   * through.
   */
  ParameterFile read_parameter_file(const std::string &path, const Communicator &ranks);

} // namespace mlcontrol
