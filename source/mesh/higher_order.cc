// The members of RawMesh that turn the further nodes of elements into curves.

#include "mesh/raw_mesh.h"

#include <algorithm>
#include <set>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    using Nodes = std::vector<std::size_t>;

    /// The corners of each edge, and of each face, in the order in which their nodes are listed.
    std::array<std::string_view, 2> entities_of(const ElementKind kind, const NodeOrder order)
    {
      const bool is_gmsh = order == NodeOrder::gmsh;
      switch (kind)
        {
          case ElementKind::triangle:
            return {"01 12 20"};
          case ElementKind::quadrilateral:
            return {"01 12 23 30"};
          case ElementKind::tetrahedron:
            return {is_gmsh ? "01 12 20 30 32 31" : "01 12 20 03 13 23",
                    is_gmsh ? "021 013 032 312" : "013 123 023 012"};
          case ElementKind::pyramid:
            return {is_gmsh ? "01 03 04 12 14 23 24 34" : "01 12 23 30 04 14 24 34",
                    is_gmsh ? "014 304 124 234 0321" : "0123"};
          case ElementKind::prism:
            return {is_gmsh ? "01 02 03 12 14 25 34 35 45" : "01 12 20 34 45 53 03 14 25",
                    is_gmsh ? "021 345 0143 0352 1254" : "012 345 0143 1254 2035"};
          case ElementKind::hexahedron:
            return {is_gmsh ? "01 03 04 12 15 23 26 37 45 47 56 67" :
                              "01 12 23 30 45 56 67 74 04 15 26 37",
                    is_gmsh                 ? "0321 0154 0473 1265 2376 4567" :
                    order == NodeOrder::vtk ? "0374 1265 0154 2376 0123 4567" :
                                              "01234567 0123 4567 0154 1265 2376 3047"};
          default:
            return {};
        }
    }

    template <typename Visitor>
    void for_each_entity(std::string_view list, const Nodes &nodes, const Visitor &visit)
    {
      for (Nodes corners; !list.empty(); corners.clear())
        {
          const std::size_t size = std::min(list.find(' '), list.size());
          for (const char digit : list.substr(0, size))
            corners.push_back(nodes[digit - '0']);
          visit(corners);
          list.remove_prefix(std::min(size + 1, list.size()));
        }
    }

    /// Less than this share of a length is the rounding of a file's digits.
    constexpr double least_sag = 1e-5;

    Nodes sorted(Nodes nodes)
    {
      std::sort(nodes.begin(), nodes.end());
      return nodes;
    }

    /// Nodes that only slide along an edge, as at the tip of a crack, leave it straight.
    void add_edge(RawMesh &mesh, const std::size_t a, const std::size_t b, Nodes inner)
    {
      if (a == b)
        return;
      const Coordinates start = mesh.points[a];
      const Coordinates along = mesh.points[b] - start;
      if (dot(mesh.points[inner.back()] - mesh.points[inner.front()], along) < 0)
        std::reverse(inner.begin(), inner.end());
      for (const std::size_t node : inner)
        mesh.edge_nodes.push_back({a, b, node});
      if (std::none_of(inner.begin(), inner.end(), [&](const std::size_t node) {
            return length(cross(mesh.points[node] - start, along)) > least_sag * dot(along, along);
          }))
        return;

      const unsigned int degree = inner.size() + 1;
      std::vector<Coordinates> places(inner.size());
      std::transform(inner.begin(), inner.end(), places.begin(),
                     [&](const std::size_t node) { return mesh.points[node]; });
      const auto placement = [places, degree](const PerVertex<double> &weights,
                                              const Coordinates & /*guess*/) {
        return places[std::lround(weights[1] * degree) - 1];
      };
      mesh.curves.try_emplace(sorted({a, b}), RawCurve{{a, b}, placement, degree});
    }

    /// The point after so many of an edge's equal parts.
    Coordinates on_edge(const RawMesh &mesh,
                        const std::size_t a,
                        const std::size_t b,
                        const unsigned int step,
                        const unsigned int degree)
    {
      const double t = 1. * step / degree;
      const Coordinates straight = (1 - t) * mesh.points[a] + t * mesh.points[b];
      const auto curve = mesh.curves.find(sorted({a, b}));
      if (step == 0 || step == degree || curve == mesh.curves.end() ||
          curve->second.degree != degree)
        return straight;
      const double share = curve->second.nodes[0] == a ? t : 1 - t;
      return curve->second.placement({1 - share, share}, straight);
    }

    /// The points of a face at equal steps: i towards its second corner, and j towards its last.
    class FacePoints
    {
    public:
      /// Those inside follow the edges: in a quadrilateral as in a patch of Coons.
      FacePoints(const RawMesh &mesh, const Nodes &corners, const unsigned int degree)
        : degree(degree)
        , is_triangle(corners.size() == 3)
      {
        const auto corner = [&](const unsigned int v) { return mesh.points[corners[v]]; };
        const auto edge = [&](const unsigned int a, const unsigned int b, const unsigned int step) {
          return on_edge(mesh, corners[a], corners[b], step, degree);
        };
        const auto in_triangle = [&](const std::array<unsigned int, 3> &steps) {
          Coordinates x{};
          for (unsigned int a = 0; a < steps.size(); ++a)
            {
              const unsigned int b = (a + 1) % 3;
              const double t = 1. * steps[b] / degree;
              const Coordinates sag = edge(a, b, steps[b]) - (1 - t) * corner(a) - t * corner(b);
              x = x + 1. * steps[a] / degree * corner(a) +
                  1. * steps[a] / std::max(degree - steps[b], 1U) * sag;
            }
          return x;
        };
        for (unsigned int j = 0; j <= degree; ++j)
          for (unsigned int i = 0; i <= degree; ++i)
            {
              const double u = 1. * i / degree;
              const double v = 1. * j / degree;
              if (i > 0 && j > 0 && i + (is_triangle ? j : 0) < degree && j < degree)
                inner.push_back(points.size());
              points.push_back(is_triangle ?
                                 in_triangle({degree - std::min(i + j, degree), i, j}) :
                                 (1 - v) * (edge(0, 1, i) - (1 - u) * corner(0) - u * corner(1)) +
                                   v * (edge(3, 2, i) - (1 - u) * corner(3) - u * corner(2)) +
                                   (1 - u) * edge(0, 3, j) + u * edge(1, 2, j));
            }
      }

      /// Formats turn a face's nodes in many ways, so each takes the nearest place. False if two
      /// take the same.
      bool move_to(const std::vector<Coordinates> &given)
      {
        Coordinates shift{};
        for (std::size_t k = 0; k < given.size(); ++k)
          shift = shift + 1. / static_cast<double>(given.size()) * (given[k] - points[inner[k]]);
        std::map<std::size_t, Coordinates> moved;
        for (const Coordinates &x : given)
          moved[*std::min_element(inner.begin(), inner.end(), [&](const auto a, const auto b) {
            return length(points[a] + shift - x) < length(points[b] + shift - x);
          })] = x;
        if (moved.size() < given.size())
          return false;
        for (const auto &[index, x] : moved)
          points[index] = x;
        return true;
      }

      /// A quadrilateral is known everywhere, since it may be split. A triangle only at its points.
      Coordinates operator()(const PerVertex<double> &weights, const Coordinates & /*guess*/) const
      {
        if (is_triangle)
          return points[std::lround(weights[1] * degree) +
                        (degree + 1) * std::lround(weights[2] * degree)];
        Coordinates sum{};
        for (unsigned int j = 0; j <= degree; ++j)
          for (unsigned int i = 0; i <= degree; ++i)
            sum = sum + lagrange(i, weights[1] + weights[3]) *
                          lagrange(j, weights[2] + weights[3]) * points[i + (degree + 1) * j];
        return sum;
      }

    private:
      double lagrange(const unsigned int i, const double t) const
      {
        double product = 1;
        for (unsigned int k = 0; k <= degree; ++k)
          product *= k == i ? 1 : (t * degree - k) / (1. * i - k);
        return product;
      }

      unsigned int degree;
      bool is_triangle;
      std::vector<Coordinates> points;
      std::vector<std::size_t> inner;
    };

    /// Its edges come first. The nodes inside may be left out.
    void
    add_face(RawMesh &mesh, const Nodes &corners, const Nodes &inner, const unsigned int degree)
    {
      const Nodes key = sorted(corners);
      if ((corners.size() == 3 && inner.empty()) || mesh.curves.count(key) > 0 ||
          std::adjacent_find(key.begin(), key.end()) != key.end())
        return;
      const auto corner = [&](const std::size_t v) {
        return mesh.points[corners[v % corners.size()]];
      };
      bool is_curved = false;
      for (std::size_t v = 0; v < corners.size(); ++v)
        is_curved |= mesh.curves.count(sorted({corners[v], corners[(v + 1) % corners.size()]})) > 0;

      // A twisted face is not curved by that, and nodes that slide in a flat one do not bend it.
      const Coordinates normal = cross(corner(2) - corner(0), corner(3) - corner(1));
      const double twist = corners.size() == 3 ? 0 : std::abs(dot(normal, corner(1) - corner(0)));
      std::vector<Coordinates> given;
      for (const std::size_t node : inner)
        is_curved |= std::abs(dot(normal, given.emplace_back(mesh.points[node]) - corner(0))) >
                     twist + least_sag * std::pow(length(normal), 1.5);
      if (!is_curved)
        return;

      FacePoints points(mesh, corners, degree);
      if (!points.move_to(given))
        {
          mesh.remarks.warn("the nodes inside some faces lie far from their places, and are "
                            "ignored. The edges keep their curves.");
          if (corners.size() == 3)
            return;
        }
      Nodes ordered = corners;
      std::swap(ordered[2], ordered.back());
      mesh.curves.emplace(key, RawCurve{ordered, points, degree, given.empty()});
    }
  } // namespace

  unsigned int degree_with(const ElementKind kind, const std::size_t n_nodes)
  {
    // With one node for each edge, and perhaps for faces and the inside.
    static const std::map<ElementKind, std::set<std::size_t>> counts = {
      {ElementKind::triangle, {6, 7}},      {ElementKind::quadrilateral, {8, 9}},
      {ElementKind::tetrahedron, {10, 15}}, {ElementKind::pyramid, {13, 14, 19}},
      {ElementKind::prism, {15, 18, 21}},   {ElementKind::hexahedron, {20, 24, 27}}};
    if (const auto known = counts.find(kind);
        known != counts.end() && known->second.count(n_nodes) > 0)
      return 2;
    unsigned int degree = 1;
    while (dimension_of(kind) > 1 && n_all_nodes(kind, degree) < n_nodes)
      ++degree;
    return n_all_nodes(kind, degree) == n_nodes ? degree : 1;
  }

  std::size_t n_all_nodes(const ElementKind kind, const unsigned int degree)
  {
    const std::size_t n = degree + 1;
    const std::array<std::size_t, 8> counts = {1,
                                               n,
                                               n * (n + 1) / 2,
                                               n * n,
                                               n * (n + 1) * (n + 2) / 6,
                                               n * (n + 1) * (2 * n + 1) / 6,
                                               n * n * (n + 1) / 2,
                                               n * n * n};
    return counts[static_cast<std::size_t>(kind)];
  }

  void RawMesh::add_element(const ElementKind kind,
                            const std::int64_t label,
                            Nodes nodes,
                            std::vector<int> groups,
                            const FurtherNodes &further)
  {
    const unsigned int degree = further.degree;
    auto next = nodes.begin() + n_corners_of(kind);
    const auto take = [&](const std::size_t n) {
      const auto first =
        std::exchange(next, std::min(next + static_cast<std::ptrdiff_t>(n), nodes.end()));
      Nodes taken(first, next);
      return taken.size() == n && std::count(first, next, absent) == 0 ? taken : Nodes();
    };
    if (degree > 1)
      {
        const auto [edges, faces] = entities_of(kind, further.order);
        for_each_entity(edges, nodes, [&](const Nodes &ends) {
          gives_curves = true;
          if (Nodes inner = take(degree - 1); !inner.empty())
            add_edge(*this, ends[0], ends[1], std::move(inner));
        });

        // Those of second order have nodes in their triangles only if they are enriched.
        const bool is_enriched = degree == 2 && kind == ElementKind::prism && nodes.size() == 21;
        for_each_entity(faces, nodes, [&](const Nodes &corners) {
          const std::size_t n =
            (degree - 1) * (corners.size() == 3 ? degree - 2 : 2 * degree - 2) / 2;
          const Nodes inner = take(is_enriched ? 1 : n);
          if (corners.size() <= 4)
            add_face(*this, corners, n > 0 ? inner : Nodes(), degree);
        });
      }

    nodes.resize(n_corners_of(kind));
    nodes.shrink_to_fit();
    elements.push_back({kind, label, std::move(nodes), std::move(groups)});
  }
} // namespace mlcontrol
