#include "mesh/formats/readers.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  RawMesh parse_mesh(const std::string_view bytes, const std::string &file_name)
  {
    const bool is_binary = (starts_with(bytes, "$") || starts_with(bytes, "# vtk")) &&
                           bytes.find('\0') != std::string_view::npos && bytes[1] != '\0';
    const std::string text = is_binary ? "" : decode_text(bytes, file_name);
    Scanner file(is_binary ? bytes : text, file_name);

    if (file.at_end())
      throw InputError(file_name + ": the file is empty.");
    if (starts_with(lower_case(Scanner(file).rest_of_line()), "# vtk"))
      return parse_vtk(file);
    while (starts_with(file.next_word(), "#"))
      file.rest_of_line();

    const std::string_view first = file.next_word();
    if (starts_with(first, "$"))
      return parse_gmsh(file);
    if (starts_with(first, "*"))
      return parse_abaqus(file);
    if (to_number(first))
      return parse_ucd(file);
    throw InputError(
      file_name +
      ": this is not a mesh in a known format: Gmsh .msh, legacy VTK, UCD or Abaqus .inp. "
      "A .geo script has to be meshed by Gmsh first.");
  }
} // namespace mlcontrol
