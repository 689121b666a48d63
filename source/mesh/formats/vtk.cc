#include "base/text.h"
#include "mesh/formats/readers.h"
#include "mesh/formats/vtk_arrays.h"

#include <algorithm>
#include <charconv>
#include <limits>

namespace mlcontrol
{
  namespace
  {
    constexpr std::int64_t vtk_poly_vertex = 2;
    constexpr std::int64_t vtk_poly_line = 4;
    constexpr std::int64_t vtk_triangle_strip = 6;
    constexpr std::int64_t vtk_polygon = 7;
    constexpr std::int64_t vtk_pixel = 8;
    constexpr std::int64_t vtk_voxel = 11;
    constexpr std::int64_t vtk_lagrange_hexahedron = 72;

    /// The linear, the quadratic and the Lagrange cells.
    std::optional<ElementKind> kind_of(const std::int64_t type, const std::size_t n_nodes)
    {
      using K = ElementKind;
      static const std::map<K, std::vector<std::int64_t>> types = {
        {K::point, {1, vtk_poly_vertex}},
        {K::line, {3, vtk_poly_line, 21, 35, 68}},
        {K::triangle, {5, vtk_triangle_strip, 22, 34, 69}},
        {K::quadrilateral, {vtk_pixel, 9, 23, 28, 70}},
        {K::tetrahedron, {10, 24, 71}},
        {K::hexahedron, {vtk_voxel, 12, 25, 29, 33, vtk_lagrange_hexahedron}},
        {K::prism, {13, 26, 32, 73}},
        {K::pyramid, {14, 27, 37, 74}}};
      if (type == vtk_polygon && (n_nodes == 3 || n_nodes == 4))
        return n_nodes == 3 ? K::triangle : K::quadrilateral;
      for (const auto &[kind, numbers] : types)
        if (std::count(numbers.begin(), numbers.end(), type) > 0)
          return kind;
      return std::nullopt;
    }

    /// VTK writes a space in a name as %20.
    std::string decoded(const std::string_view name)
    {
      std::string text;
      for (std::size_t i = 0; i < name.size(); ++i)
        if (unsigned char code = 0;
            name[i] == '%' && i + 2 < name.size() &&
            std::from_chars(&name[i + 1], &name[i + 2] + 1, code, 16).ptr == &name[i + 2] + 1)
          {
            text += static_cast<char>(code);
            i += 2;
          }
        else
          text += name[i];
      return as_utf8(text);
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
        if (const std::string kind = keyword(); kind != "unstructured_grid")
          file.fail(
            "only an unstructured grid is read, and this is " + quote(kind) +
            ". To convert it, use " +
            (kind == "polydata" ? "ParaView's filter Append Datasets." : "mlcontrol-convert."));
        while (!file.at_end())
          read_section(keyword());

        if (types.empty() || types.size() != cells.size())
          file.fail("the file is truncated or damaged: it needs CELLS, and as many CELL_TYPES.");
        materials = choose_materials(cell_arrays, builder.mesh.remarks);
        for (std::size_t c = 0; c < cells.size(); ++c)
          add_cell(c);
        for (VtkArray &array : cell_arrays)
          if (&array != materials && !array.values.empty() && array.n_components <= 9)
            builder.mesh.cell_fields[array.name] = {array.n_components, std::move(array.values)};
        for (std::size_t c = 0; !builder.mesh.cell_fields.empty() && c < cells.size(); ++c)
          builder.mesh.cell_rows[static_cast<std::int64_t>(c)] = c;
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
            place = name == "cell_data" ? Place::cells : Place::points;
            // Its arrays are checked when they come, and there may be none.
            n_tuples = std::clamp<std::int64_t>(file.integer(), 0, std::numeric_limits<int>::max());
          }
        else if (name == "field")
          read_fields();
        else if (name == "metadata")
          skip_metadata();
        else
          read_attribute(name);
      }

      void read_points()
      {
        const std::size_t n = file.count();
        last_width = 3;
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

      void read_attribute(const std::string &section)
      {
        static const std::map<std::string, unsigned int> widths = {{"scalars", 1},
                                                                   {"vectors", 3},
                                                                   {"normals", 3},
                                                                   {"tensors", 9},
                                                                   {"tensors6", 6},
                                                                   {"global_ids", 1},
                                                                   {"pedigree_ids", 1},
                                                                   {"edge_flags", 1},
                                                                   {"color_scalars", 0},
                                                                   {"lookup_table", 0},
                                                                   {"texture_coordinates", 0}};
        const auto width = widths.find(section);
        if (width == widths.end())
          file.fail("expected a section of a VTK file, but found " + quote(section) + ".");
        const std::string name = decoded(file.word());
        std::size_t n = width->second > 0 ? width->second : file.count();
        last_width = n;
        if (section == "color_scalars" || section == "lookup_table")
          {
            array(n * (section == "lookup_table" ? 4 : n_tuples), "unsigned_char");
            return;
          }
        const std::string type = keyword();
        if (section == "scalars")
          {
            n = to_number(file.next_word()) ? file.count() : 1;
            file.expect("LOOKUP_TABLE");
            file.word();
          }
        const bool is_bookkeeping = contains(section, "_ids") || section == "edge_flags";
        if (is_bookkeeping)
          array(n_tuples, type);
        else
          read_array(name, n, n_tuples, type);
      }

      void read_fields()
      {
        file.word();
        for (std::size_t n = file.count(); n > 0; --n)
          {
            std::string name = decoded(file.word());
            if (lower_case(name) == "metadata")
              {
                skip_metadata();
                name = decoded(file.word());
              }
            if (name == "NULL_ARRAY")
              continue;
            const std::size_t n_components = file.count();
            const std::size_t size = file.count();
            read_array(name, n_components, size, keyword());
          }
      }

      void read_array(const std::string &name,
                      const std::size_t n_components,
                      const std::size_t size,
                      const std::string &type)
      {
        std::vector<double> values = array(n_components * size, type);
        const auto width = static_cast<unsigned int>(last_width = n_components);
        if (name == "vtkGhostType" || name == "vtkGhostLevels")
          {
            if (std::any_of(values.begin(), values.end(),
                            [](const double flags) { return flags != 0; }))
              builder.mesh.remarks.warn(partition_warning);
          }
        else if (place == Place::cells)
          cell_arrays.push_back(
            {name, width, !contains(type, "float") && type != "double", std::move(values)});
        else if (place == Place::points && !values.empty() && width <= 9)
          builder.mesh.node_fields[name] = {width, std::move(values)};
      }

      void skip_metadata()
      {
        file.rest_of_line();

        for (std::string line = "metadata"; !file.at_end() && !line.empty();)
          {
            // A component without a name has an empty line, which does not end the block.
            line = lower_case(file.rest_of_line());
            for (std::size_t c = 0; line == "component_names" && c < last_width; ++c)
              file.rest_of_line();
          }
      }

      void add_cell(const std::size_t c)
      {
        std::vector<std::int64_t> &nodes = cells[c];
        const std::int64_t type = types[c];
        const std::optional<ElementKind> kind = kind_of(type, nodes.size());
        if (!kind)
          file.fail("VTK's cell type " + std::to_string(type) +
                    " is not supported. Polygons and polyhedra "
                    "can be split with ParaView's filter Tetrahedralize.");
        if (type == vtk_pixel || type == vtk_voxel)
          for (std::size_t v = 2; v + 1 < nodes.size(); v += 4)
            std::swap(nodes[v], nodes[v + 1]);
        if (materials != nullptr && c >= materials->values.size())
          file.fail("the array " + quote(materials->name) +
                    " has fewer values than there are cells.");
        std::vector<int> groups;
        if (materials != nullptr && materials->values[c] >= 0)
          groups.push_back(static_cast<int>(materials->values[c]));

        const auto label = static_cast<std::int64_t>(c);
        const bool is_chain =
          type == vtk_poly_vertex || type == vtk_poly_line || type == vtk_triangle_strip;
        const std::ptrdiff_t n = n_corners_of(*kind);

        const unsigned int degree = is_chain ? 1 : degree_with(*kind, nodes.size());
        if (degree == 1 && dimension_of(*kind) > 1 && !is_chain &&
            nodes.size() > n_corners_of(*kind))
          builder.mesh.remarks.warn(
            "its cells of the type " + std::to_string(type) + " with " +
            std::to_string(nodes.size()) +
            " nodes have different degrees in their directions, and are taken as straight.");
        if (type == vtk_lagrange_hexahedron && degree > 1)
          order_upright_edges(nodes, degree);
        if (!is_chain)
          builder.add_element(*kind, label, nodes, groups, {degree, NodeOrder::vtk});
        for (auto first = nodes.begin(); is_chain && nodes.end() - first >= n; ++first)
          builder.add_element(*kind, label, {first, first + n}, groups);
      }

      /// The versions of VTK do not agree on which of a Lagrange hexahedron's last two edges comes
      /// first.
      void order_upright_edges(std::vector<std::int64_t> &nodes, const unsigned int degree) const
      {
        const auto at = [&](const std::ptrdiff_t i) {
          const std::optional<std::size_t> node = builder.find_node(nodes[i]);
          return node ? builder.mesh.points[*node] : Coordinates{};
        };
        const std::ptrdiff_t n = degree - 1;
        const auto edge = nodes.begin() + 8 + 10 * n;
        if (dot(at(8 + 10 * n) - at(8 + 11 * n), at(2) + at(6) - at(3) - at(7)) < 0)
          std::swap_ranges(edge, edge + n, edge + n);
      }

      std::vector<double> array(const std::size_t n, const std::string &type)
      {
        return read_vtk_values(file, is_binary, n, type);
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
      enum class Place
      {
        dataset,
        points,
        cells
      };
      Place place = Place::dataset;
      std::size_t n_tuples = 0;
      std::size_t last_width = 0;
      std::vector<std::vector<std::int64_t>> cells;
      std::vector<std::int64_t> types;
      std::vector<VtkArray> cell_arrays;
      const VtkArray *materials = nullptr;
    };
  } // namespace

  RawMesh parse_vtk(Scanner &file)
  {
    return VtkReader(file).read();
  }
} // namespace mlcontrol
