#include "mesh/formats/readers.h"

#include "base/text.h"

#include <mlcontrol/input_error.h>

namespace mlcontrol
{
  namespace
  {
    bool names_a_cell(Scanner &file)
    {
      while (!file.at_end())
        if (const std::string word = lower_case(file.word());
            word == "tri" || word == "quad" || word == "tet" || word == "hex")
          return true;
      return false;
    }

    /// Five counts, or fewer and then the lines of UCD.
    bool looks_like_ucd(Scanner file)
    {
      const std::vector<std::string> counts = words(file.rest_of_line());
      return !counts.empty() && to_number(counts[0]) >= 0. &&
             (counts.size() == 5 || (counts.size() >= 2 && names_a_cell(file)));
    }
  } // namespace

  RawMesh parse_mesh(const std::string_view bytes, const std::string &file_name)
  {
    if (const std::optional<std::string> foreign = explain_foreign_format(bytes, file_name))
      throw InputError(file_name + ": " + *foreign);
    const bool is_binary = (starts_with(bytes, "$") || starts_with(bytes, "# vtk")) &&
                           bytes.find('\0') != std::string_view::npos && bytes[1] != '\0';
    std::string text = is_binary ? "" : decode_text(bytes, file_name);
    Scanner file(is_binary ? bytes : text, file_name);
    if (file.at_end())
      throw InputError(file_name + ": the file is empty.");
    if (starts_with(lower_case(Scanner(file).rest_of_line()), "# vtk"))
      return parse_vtk(file);
    while (!file.at_end() &&
           (starts_with(file.next_word(), "#") || Scanner(file).rest_of_line().empty()))
      file.rest_of_line();
    const std::string_view first = file.next_word();
    if (starts_with(first, "$"))
      return parse_gmsh(file);
    if (!first.empty() && looks_like_ucd(file))
      return parse_ucd(file);
    if (starts_with(first, "*") || contains(lower_case(text), "\n*node"))
      return parse_abaqus(std::move(text), file_name);
    throw InputError(
      file_name + ": this is not a mesh in a known format: Gmsh .msh, legacy VTK, UCD or Abaqus "
                  ".inp. mlcontrol-convert can convert many others. A .geo script has to be meshed "
                  "by Gmsh first.");
  }
} // namespace mlcontrol
