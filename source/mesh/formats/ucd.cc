#include "base/text.h"
#include "mesh/formats/readers.h"

#include <algorithm>

namespace mlcontrol
{
  RawMesh parse_ucd(Scanner &file)
  {
    using K = ElementKind;
    static const std::map<std::string, K> kinds = {
      {"pt", K::point},           {"line", K::line},       {"tri", K::triangle},
      {"quad", K::quadrilateral}, {"tet", K::tetrahedron}, {"pyr", K::pyramid},
      {"prism", K::prism},        {"hex", K::hexahedron}};
    const std::size_t n_nodes = file.count();
    const std::size_t n_elements = file.count();
    file.rest_of_line();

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
    return std::move(builder.mesh);
  }
} // namespace mlcontrol
