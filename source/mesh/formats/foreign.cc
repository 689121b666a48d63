#include "base/text.h"
#include "mesh/formats/readers.h"

#include <filesystem>

namespace mlcontrol
{
  namespace
  {
    enum class Remedy
    {
      our_converter,
      gmsh,
      export_again,
      mesh_it,
      unpack
    };

    struct Format
    {
      const char *name;
      Remedy remedy;

      /// The start of the file, without white space and letter case; or a text near the top.
      std::vector<const char *> beginnings;
      std::vector<const char *> marks = {};

      /// For those that nothing else tells.
      std::vector<const char *> extensions = {};
    };

    const std::vector<Format> &formats()
    {
      using R = Remedy;
      static const std::vector<Format> all = {
        {"VTK's XML", R::our_converter, {}, {"<vtkfile"}},
        {"XDMF", R::our_converter, {}, {"<xdmf"}},
        {"DOLFIN's XML", R::our_converter, {}, {"<dolfin"}},
        {"Exodus",
         R::our_converter,
         {"cdf\x01", "cdf\x02", "cdf\x05"},
         {},
         {".e", ".exo", ".ex2", ".g", ".gen"}},
        {"MED", R::our_converter, {}, {}, {".med", ".rmed"}},
        {"CGNS", R::our_converter, {}, {}, {".cgns"}},
        {"HDF5", R::our_converter, {"\x89hdf"}},
        {"Medit", R::our_converter, {}, {"meshversionformatted"}, {".meshb"}},
        {"Nastran", R::our_converter, {}, {"begin bulk"}, {".bdf", ".nas", ".fem"}},
        {"SU2", R::our_converter, {}, {"ndime="}},
        {"Netgen", R::our_converter, {"mesh3d"}, {}, {".vol"}},
        {"Fluent", R::our_converter, {"(0", "(1", "(2"}},
        {"Tecplot", R::our_converter, {"title=", "variables="}},
        {"TetGen's or Triangle's", R::our_converter, {}, {}, {".node", ".ele"}},
        {"STL, PLY, OFF or OBJ",
         R::our_converter,
         {"solid", "plyformat"},
         {},
         {".stl", ".off", ".obj"}},
        {"I-DEAS's universal", R::our_converter, {}, {}, {".unv"}},
        {"Gmsh's first", R::gmsh, {}, {"$nod\n", "$nod\r"}},
        {"MFEM's", R::export_again, {"mfem"}},
        {"COMSOL's", R::export_again, {}, {}, {".mphtxt", ".mphbin"}},
        {"LS-DYNA's", R::export_again, {}, {"*keyword"}},
        {"ANSYS's CDB", R::export_again, {"/com,ansys"}, {}, {".cdb"}},
        {"Gambit's neutral", R::export_again, {"controlinfo"}},
        {"a CAD", R::mesh_it, {"iso-10303"}, {}, {".igs", ".iges", ".brep"}},
        {"a compressed", R::unpack, {"\x1f\x8b", "pk\x03\x04"}}};
      return all;
    }

    std::string advice(const Remedy remedy, const std::filesystem::path &file)
    {
      const std::string names = file.filename().string() + " -o " + file.stem().string() +
                                (file.extension() == ".msh" ? "_new.msh" : ".msh");
      switch (remedy)
        {
          case Remedy::our_converter:
            return "To convert it, run: mlcontrol-convert " + names;
          case Remedy::gmsh:
            return "Gmsh can convert it: gmsh -0 " + names;
          case Remedy::export_again:
            return "Export it from its program as Gmsh, VTK or Abaqus, or in a format that "
                   "mlcontrol-convert reads.";
          case Remedy::mesh_it:
            return "It is a geometry: convert it into a mesh with Gmsh.";
          default:
            return "Unpack it first.";
        }
    }
  } // namespace

  std::optional<std::string> explain_foreign_format(const std::string_view bytes,
                                                    const std::string &file_name)
  {
    const std::string top = lower_case(bytes.substr(0, 4096));
    const std::vector<std::string> pieces = words(top);
    const std::string beginning = join(pieces, "");
    if (starts_with(beginning, "$meshformat") || starts_with(beginning, "#vtk") ||
        contains(top, "*node,") || contains(top, "*heading"))
      return std::nullopt;

    // A universal file is a list of numbered data sets between lines of -1.
    const std::string extension =
      pieces.size() > 1 && pieces[0] == "-1" ?
        ".unv" :
        lower_case(std::filesystem::path(file_name).extension().string());
    for (const Format &format : formats())
      {
        const auto any = [](const std::vector<const char *> &texts, const auto &fits) {
          return std::any_of(texts.begin(), texts.end(), fits);
        };
        if (any(format.beginnings,
                [&](const char *text) { return starts_with(beginning, text); }) ||
            any(format.marks, [&](const char *text) { return contains(top, text); }) ||
            any(format.extensions, [&](const char *text) { return extension == text; }))
          return "the file is in " + std::string(format.name) +
                 " format, which mlcontrol does not read. " + advice(format.remedy, file_name);
      }
    return std::nullopt;
  }
} // namespace mlcontrol
