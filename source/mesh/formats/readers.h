#pragma once

#include "base/communicator.h"
#include "mesh/formats/scanner.h"

namespace mlcontrol
{
  /**
   * Reads any supported format, which the content tells. Throws InputError. The ranks share the
   * files that it includes.
   *
   * GridIn rejects or crashes on much of what Gmsh saves, and Gmsh's own library runs scripts.
   */
  RawMesh parse_mesh(std::string_view bytes, const std::string &file_name);

  RawMesh parse_gmsh(Scanner &file);
  RawMesh parse_vtk(Scanner &file);
  RawMesh parse_ucd(Scanner &file);
  RawMesh parse_abaqus(std::string text, const std::string &file_name);

  /// For a file in a common format that is not read: its name, and how to convert it.
  std::optional<std::string> explain_foreign_format(std::string_view bytes,
                                                    const std::string &file_name);

  /// For one piece of a mesh that was split.
  inline constexpr const char *partition_warning =
    "this is only one partition of a split mesh, so its cuts count as boundary. Save the whole "
    "mesh as one file (Gmsh: without -part_split); mlcontrol distributes it by itself.";
} // namespace mlcontrol
