#include "mesh/formats/gmsh_elements.h"

namespace mlcontrol
{
  namespace
  {
    using K = ElementKind;

    struct Family
    {
      ElementKind kind;
      unsigned int n_edges;

      /// The types with all nodes from order 1 on, and those with nodes only on edges from order 2
      /// on.
      std::vector<int> complete;
      std::vector<int> incomplete;
    };

    std::map<std::int64_t, GmshElement> tabulate()
    {
      const std::vector<Family> families = {
        {K::point, 0, {15}, {}},
        {K::line, 1, {1, 8, 26, 27, 28, 62, 63, 64, 65, 66}, {}},
        {K::triangle,
         3,
         {2, 9, 21, 23, 25, 42, 43, 44, 45, 46},
         {9, 20, 22, 24, 52, 53, 54, 55, 56}},
        {K::quadrilateral,
         4,
         {3, 10, 36, 37, 38, 47, 48, 49, 50, 51},
         {16, 39, 40, 41, 57, 58, 59, 60, 61}},
        {K::tetrahedron,
         6,
         {4, 11, 29, 30, 31, 71, 72, 73, 74, 75},
         {11, 137, 32, 33, 79, 80, 81, 82, 83}},
        {K::pyramid,
         8,
         {7, 14, 118, 119, 120, 121, 122, 123, 124},
         {19, 125, 126, 127, 128, 129, 130, 131}},
        {K::prism,
         9,
         {6, 13, 90, 91, 106, 107, 108, 109, 110},
         {18, 111, 112, 113, 114, 115, 116, 117}},
        {K::hexahedron,
         12,
         {5, 12, 92, 93, 94, 95, 96, 97, 98},
         {17, 99, 100, 101, 102, 103, 104, 105}}};
      std::map<std::int64_t, GmshElement> types;
      for (const auto &[kind, n_edges, complete, incomplete] : families)
        {
          for (unsigned int i = 0; i < complete.size(); ++i)
            types[complete[i]] = {kind, i + 1, n_all_nodes(kind, i + 1)};
          for (unsigned int i = 0; i < incomplete.size(); ++i)
            types[incomplete[i]] = {kind, i + 2, n_corners_of(kind) + (i + 1) * n_edges};
        }
      return types;
    }
  } // namespace

  const GmshElement *find_gmsh_element(const std::int64_t type)
  {
    static const std::map<std::int64_t, GmshElement> types = tabulate();
    const auto found = types.find(type);
    return found == types.end() ? nullptr : &found->second;
  }
} // namespace mlcontrol
