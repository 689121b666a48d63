#pragma once

#include "mesh/formats/scanner.h"

namespace mlcontrol
{
  /**
   * Reads any supported format, which the content tells. Throws InputError.
   *
   * GridIn rejects or crashes on much of what Gmsh saves, and Gmsh's own library runs scripts.
   */
  RawMesh parse_mesh(std::string_view bytes, const std::string &file_name);

  RawMesh parse_gmsh(Scanner &file);
  RawMesh parse_vtk(Scanner &file);
  RawMesh parse_ucd(Scanner &file);
  RawMesh parse_abaqus(Scanner &file);
} // namespace mlcontrol
