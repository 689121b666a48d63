#include "base/text.h"
#include "mesh/formats/readers.h"

#include <mlcontrol/input_error.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// The sizes of the fields, a line with each one's name, and a row for each node or cell.
    template <typename RowOf>
    std::map<std::string, Field>
    read_ucd_values(Scanner &file, const std::size_t n_rows, const RowOf &row_of)
    {
      std::vector<std::pair<std::string, Field>> fields(file.count());
      for (auto &[name, field] : fields)
        field.n_components = std::max<std::size_t>(file.count(), 1);
      file.rest_of_line();
      for (auto &[name, field] : fields)
        {
          const std::string line = file.rest_of_line();
          name = trim(line.substr(0, line.find(',')));
          field.values.resize(
            file.checked_count(static_cast<std::int64_t>(n_rows * field.n_components)),
            std::nan(""));
        }
      for (std::size_t n = 0; n < n_rows; ++n)
        {
          const std::size_t row = row_of(file.integer());
          for (auto &[name, field] : fields)
            for (unsigned int c = 0; c < field.n_components; ++c)
              if (const double value = to_number(file.word()).value_or(std::nan("")); row < n_rows)
                field.values[row * field.n_components + c] = value;
        }
      return {fields.begin(), fields.end()};
    }
  } // namespace

  RawMesh parse_ucd(Scanner &file)
  {
    using K = ElementKind;
    static const std::map<std::string, K> kinds = {
      {"pt", K::point},           {"line", K::line},       {"tri", K::triangle},
      {"quad", K::quadrilateral}, {"tet", K::tetrahedron}, {"pyr", K::pyramid},
      {"prism", K::prism},        {"hex", K::hexahedron}};
    const std::size_t n_nodes = file.count();
    const std::size_t n_elements = file.count();
    std::vector<std::string> n_values = words(file.rest_of_line());
    n_values.resize(2);

    MeshBuilder builder(file);
    for (std::size_t i = 0; i < n_nodes; ++i)
      {
        const std::int64_t label = file.integer();
        builder.add_node(label, {file.real(), file.real(), file.real()});
      }
    for (std::size_t i = 0; i < n_elements; ++i)
      {
        const std::int64_t label = file.integer();
        const int group = file.checked_id(file.integer());
        const std::string_view name = file.word();
        const auto kind = kinds.find(lower_case(name));
        if (kind == kinds.end())
          file.fail("unknown UCD cell type " + quote(name) + ".");

        std::vector<std::int64_t> nodes(n_corners_of(kind->second));
        std::generate(nodes.begin(), nodes.end(), [&] { return file.integer(); });
        // UCD lists a pyramid's apex first.
        if (kind->second == K::pyramid)
          std::rotate(nodes.begin(), nodes.begin() + 1, nodes.end());
        builder.add_element(kind->second, label, nodes,
                            group < 0 ? std::vector<int>() : std::vector{group});
      }

    // Many files announce values that they do not have.
    RawMesh &mesh = builder.mesh;
    try
      {
        if (to_number(n_values[0]) > 0. && !file.at_end())
          mesh.node_fields = read_ucd_values(file, n_nodes, [&](const std::int64_t label) {
            return builder.find_node(label).value_or(RawMesh::absent);
          });
        if (to_number(n_values[1]) > 0. && !file.at_end())
          mesh.cell_fields = read_ucd_values(file, n_elements, [&](const std::int64_t label) {
            return mesh.cell_rows.try_emplace(label, mesh.cell_rows.size()).first->second;
          });
      }
    catch (const InputError &error)
      {
        mesh.remarks.notice(std::string("its values are ignored, since they cannot be read: ") +
                            error.what());
      }
    return std::move(mesh);
  }
} // namespace mlcontrol
