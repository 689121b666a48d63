// The members of RawMesh that turn the further nodes of elements into curves.

#include "mesh/raw_mesh.h"

#include <algorithm>
#include <set>

namespace mlcontrol
{
  namespace
  {
    /// Two digits for the ends of each.
    std::string_view edges_of(const ElementKind kind, const bool in_gmsh_order)
    {
      switch (kind)
        {
          case ElementKind::triangle:
            return "01 12 20 ";
          case ElementKind::quadrilateral:
            return "01 12 23 30 ";
          case ElementKind::tetrahedron:
            return in_gmsh_order ? "01 12 20 30 32 31 " : "01 12 20 03 13 23 ";
          case ElementKind::pyramid:
            return in_gmsh_order ? "01 03 04 12 14 23 24 34 " : "01 12 23 30 04 14 24 34 ";
          case ElementKind::prism:
            return in_gmsh_order ? "01 02 03 12 14 25 34 35 45 " : "01 12 20 34 45 53 03 14 25 ";
          case ElementKind::hexahedron:
            return in_gmsh_order ? "01 03 04 12 15 23 26 37 45 47 56 67 " :
                                   "01 12 23 30 45 56 67 74 04 15 26 37 ";
          default:
            return "";
        }
    }

    /// Less than this share of a length is the rounding of a file's digits.
    constexpr double least_sag = 1e-5;

    std::vector<std::size_t> sorted(std::vector<std::size_t> nodes)
    {
      std::sort(nodes.begin(), nodes.end());
      return nodes;
    }

    /// Nodes that only slide along an edge, as at the tip of a crack, leave it straight.
    void add_edge(RawMesh &mesh,
                  const std::size_t a,
                  const std::size_t b,
                  std::vector<Coordinates> inner)
    {
      const Coordinates start = mesh.points[a];
      const Coordinates along = mesh.points[b] - start;
      if (a == b || std::none_of(inner.begin(), inner.end(), [&](const Coordinates &x) {
            return length(cross(x - start, along)) > least_sag * dot(along, along);
          }))
        return;
      if (dot(inner.back() - inner.front(), along) < 0)
        std::reverse(inner.begin(), inner.end());
      const unsigned int degree = inner.size() + 1;
      const auto placement = [inner, degree](const PerVertex<double> &weights,
                                             const Coordinates & /*guess*/) {
        return inner[std::lround(weights[1] * degree) - 1];
      };
      mesh.curves.try_emplace(sorted({a, b}), RawCurve{{a, b}, placement, degree});
    }

    /// A face of second order with four corners. Formats order the nodes in faces differently, so
    /// its own is the nearest. Its diagonals are edges if the cells are split.
    void add_face(RawMesh &mesh,
                  const std::vector<std::size_t> &corners,
                  const std::vector<std::size_t> &other_nodes)
    {
      Coordinates middle{};
      bool is_curved = false;
      for (unsigned int v = 0; v < 4; ++v)
        {
          const std::size_t a = corners[v];
          const std::size_t b = corners[(v + 1) % 4];
          const auto edge = mesh.curves.find(sorted({a, b}));
          const bool has_bend = edge != mesh.curves.end() && edge->second.degree == 2;
          is_curved = is_curved || has_bend;
          middle = middle - 0.25 * mesh.points[a] +
                   0.5 * (has_bend ? edge->second.placement({0.5, 0.5}, {}) :
                                     0.5 * (mesh.points[a] + mesh.points[b]));
        }
      if (!is_curved || std::set(corners.begin(), corners.end()).size() < 4)
        return;
      const auto nearest = std::min_element(
        other_nodes.begin(), other_nodes.end(), [&](const std::size_t a, const std::size_t b) {
          return length(mesh.points[a] - middle) < length(mesh.points[b] - middle);
        });
      if (nearest != other_nodes.end())
        {
          middle = mesh.points[*nearest];
          const auto placement = [middle](const PerVertex<double> & /*weights*/,
                                          const Coordinates & /*guess*/) { return middle; };
          mesh.curves.try_emplace(
            sorted(corners),
            RawCurve{{corners[0], corners[1], corners[3], corners[2]}, placement, 2});
        }
      for (unsigned int v = 0; v < 2; ++v)
        add_edge(mesh, corners[v], corners[v + 2], {middle});
    }
  } // namespace

  EdgeNodes midside_nodes(const ElementKind kind, const std::size_t n_nodes)
  {
    // With one node for each edge, and perhaps for the faces and the inside.
    static const std::map<ElementKind, std::vector<std::size_t>> counts = {
      {ElementKind::triangle, {6, 7}},  {ElementKind::quadrilateral, {8, 9}},
      {ElementKind::tetrahedron, {10}}, {ElementKind::pyramid, {13, 14}},
      {ElementKind::prism, {15, 18}},   {ElementKind::hexahedron, {20, 27}}};
    const auto known = counts.find(kind);
    return {known != counts.end() &&
                std::count(known->second.begin(), known->second.end(), n_nodes) > 0 ?
              1U :
              0U};
  }

  void RawMesh::add_element(const ElementKind kind,
                            const std::int64_t label,
                            std::vector<std::size_t> nodes,
                            std::vector<int> groups,
                            const EdgeNodes &edge_nodes)
  {
    auto next = nodes.begin() + n_corners_of(kind);
    const std::string_view edges =
      edge_nodes.n_on_each > 0 ? edges_of(kind, edge_nodes.are_in_gmsh_order) : "";
    for (std::size_t e = 0; e < edges.size(); e += 3)
      {
        std::vector<Coordinates> inner(edge_nodes.n_on_each);
        std::generate(inner.begin(), inner.end(), [&] { return points[*next++]; });
        add_edge(*this, nodes[edges[e] - '0'], nodes[edges[e + 1] - '0'], std::move(inner));
        gives_curves = true;
      }
    for (const std::vector<unsigned int> &face : faces_of(kind))
      if (face.size() == 4 && edge_nodes.n_on_each == 1)
        add_face(*this, {nodes[face[0]], nodes[face[1]], nodes[face[2]], nodes[face[3]]},
                 {next, nodes.end()});

    nodes.resize(n_corners_of(kind));
    nodes.shrink_to_fit();
    elements.push_back({kind, label, std::move(nodes), std::move(groups)});
  }
} // namespace mlcontrol
