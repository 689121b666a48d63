#include "base/text.h"
#include "mesh/formats/readers.h"

#include <algorithm>
#include <set>

namespace mlcontrol
{
  namespace
  {
    constexpr std::int64_t vtk_pixel = 8;
    constexpr std::int64_t vtk_voxel = 11;

    const std::map<std::int64_t, ElementKind> &cell_types()
    {
      using K = ElementKind;
      static const std::map<std::int64_t, K> types = {
        {1, K::point},         {3, K::line},           {21, K::line},
        {5, K::triangle},      {22, K::triangle},      {vtk_pixel, K::quadrilateral},
        {9, K::quadrilateral}, {23, K::quadrilateral}, {28, K::quadrilateral},
        {10, K::tetrahedron},  {24, K::tetrahedron},   {vtk_voxel, K::hexahedron},
        {12, K::hexahedron},   {25, K::hexahedron},    {29, K::hexahedron},
        {13, K::prism},        {26, K::prism},         {14, K::pyramid},
        {27, K::pyramid}};
      return types;
    }

    /// An unstructured grid in VTK's legacy format, up to version 5.1, as text or binary.
    class VtkReader
    {
    public:
      explicit VtkReader(Scanner &file)
        : file(file)
        , builder(file)
      {
      }

      RawMesh read()
      {
        file.rest_of_line();
        file.rest_of_line();
        is_binary = keyword() == "binary";
        file.expect("DATASET");
        file.expect("UNSTRUCTURED_GRID");
        while (!file.at_end())
          read_section(keyword());

        if (types.empty() || types.size() != cells.size())
          file.fail("the file is truncated or damaged: it needs CELLS, and as many CELL_TYPES.");
        for (std::size_t c = 0; c < cells.size(); ++c)
          add_cell(c);
        return std::move(builder.mesh);
      }

    private:
      void read_section(const std::string &name)
      {
        if (name == "points")
          read_points();
        else if (name == "cells")
          read_cells();
        else if (name == "cell_types")
          {
            const std::size_t n = file.count();
            types = whole_numbers(array(n, "int"));
          }
        else if (name == "cell_data" || name == "point_data")
          {
            on_cells = name == "cell_data";
            n_tuples = file.count();
          }
        else if (name == "scalars")
          read_scalars();
        else if (name == "vectors" || name == "normals" || name == "tensors")
          {
            file.word();
            array((name == "tensors" ? 9 : 3) * n_tuples, keyword());
          }
        else if (name == "field")
          read_fields();
        else if (name == "metadata")
          skip_metadata();
        else
          file.fail("unknown VTK section " + quote(name) +
                    ": the file is truncated, damaged or of an unsupported kind.");
      }

      void read_points()
      {
        const std::size_t n = file.count();
        const std::vector<double> x = array(3 * n, keyword());
        for (std::size_t i = 0; i < n; ++i)
          builder.add_node(static_cast<std::int64_t>(i), {x[3 * i], x[3 * i + 1], x[3 * i + 2]});
      }

      void read_cells()
      {
        const std::size_t n = file.count();
        const std::size_t n_entries = file.count();
        const bool has_offsets = lower_case(file.next_word()) == "offsets";
        const auto named_array = [this](const char *name, const std::size_t size) {
          file.expect(name);
          return whole_numbers(array(size, keyword()));
        };
        const std::vector<std::int64_t> offsets =
          has_offsets ? named_array("OFFSETS", n) : std::vector<std::int64_t>();
        const std::vector<std::int64_t> entries = has_offsets ?
                                                    named_array("CONNECTIVITY", n_entries) :
                                                    whole_numbers(array(n_entries, "int"));

        auto next = entries.begin();
        for (std::size_t c = has_offsets ? 1 : 0; c < n; ++c)
          {
            const std::int64_t size = has_offsets           ? offsets[c] - offsets[c - 1] :
                                      next == entries.end() ? -1 :
                                                              *next++;
            if (size < 0 || size > entries.end() - next)
              file.fail("the file is damaged: the sizes in CELLS disagree.");
            cells.emplace_back(next, next + size);
            next += size;
          }
      }

      void read_scalars()
      {
        const std::string name = keyword();
        const std::string type = keyword();
        const std::size_t n_components = to_number(file.next_word()) ? file.count() : 1;
        file.expect("LOOKUP_TABLE");
        file.word();
        keep_if_groups(name, array(n_components * n_tuples, type));
      }

      void read_fields()
      {
        file.word();
        for (std::size_t n = file.count(); n > 0; --n)
          {
            std::string name = keyword();
            if (name == "metadata")
              {
                skip_metadata();
                name = keyword();
              }
            const std::size_t n_components = file.count();
            const std::size_t size = n_components * file.count();
            keep_if_groups(name, array(size, keyword()));
          }
      }

      void skip_metadata()
      {
        file.rest_of_line();
        while (!file.at_end() && !file.rest_of_line().empty())
          continue;
      }

      void keep_if_groups(const std::string &name, const std::vector<double> &values)
      {
        static const std::set<std::string> names = {
          "material", "materialid", "materialids", "material_id", "cellentityids", "gmsh:physical"};
        if (on_cells && names.count(name) > 0)
          groups = whole_numbers(values);
      }

      void add_cell(const std::size_t c)
      {
        const auto kind = cell_types().find(types[c]);
        if (kind == cell_types().end())
          file.fail("VTK's cell type " + std::to_string(types[c]) + " is not supported.");
        std::vector<std::int64_t> &nodes = cells[c];
        if (types[c] == vtk_pixel || types[c] == vtk_voxel)
          for (std::size_t v = 2; v + 1 < nodes.size(); v += 4)
            std::swap(nodes[v], nodes[v + 1]);
        const bool is_tagged = c < groups.size() && groups[c] >= 0;
        builder.add_element(kind->second, static_cast<std::int64_t>(c), nodes,
                            is_tagged ? std::vector{file.checked_id(groups[c])} :
                                        std::vector<int>());
      }

      std::vector<double> array(const std::size_t n, const std::string &type)
      {
        if (is_binary)
          file.rest_of_line();
        std::vector<double> values;
        for (std::size_t i = file.checked_count(static_cast<std::int64_t>(n)); i > 0; --i)
          values.push_back(is_binary ? binary_value(type) :
                                       to_number(file.word()).value_or(std::nan("")));
        return values;
      }

      double binary_value(const std::string &type)
      {
        constexpr bool swap = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
        const auto is = [&](const char *ending) { return type.find(ending) != std::string::npos; };
        if (is("double"))
          return file.binary<double>(swap);
        if (is("float"))
          return file.binary<float>(swap);
        if (is("long") || is("int64"))
          return static_cast<double>(file.binary<std::int64_t>(swap));
        if (is("short") || is("int16"))
          return file.binary<std::int16_t>(swap);
        if (is("char") || is("int8"))
          return file.binary<std::uint8_t>(swap);
        if (!is("int") && !is("idtype"))
          file.fail("VTK's data type " + quote(type) + " is not supported.");
        return file.binary<std::int32_t>(swap);
      }

      std::vector<std::int64_t> whole_numbers(const std::vector<double> &values) const
      {
        std::vector<std::int64_t> result;
        for (const double value : values)
          {
            if (!(std::abs(value) < 1e15) || value != std::floor(value))
              file.fail("the section that ends here has an entry that is not an integer.");
            result.push_back(static_cast<std::int64_t>(value));
          }
        return result;
      }

      std::string keyword() { return lower_case(file.word()); }

      Scanner &file;
      MeshBuilder builder;
      bool is_binary = false;
      bool on_cells = false;
      std::size_t n_tuples = 0;
      std::vector<std::vector<std::int64_t>> cells;
      std::vector<std::int64_t> types;
      std::vector<std::int64_t> groups;
    };
  } // namespace

  RawMesh parse_vtk(Scanner &file)
  {
    return VtkReader(file).read();
  }
} // namespace mlcontrol
