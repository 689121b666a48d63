#include "mesh/cell_shape.h"

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    bool has_bit(const unsigned int bits, const unsigned int bit)
    {
      return (bits >> bit & 1U) != 0;
    }

    CellShape
    hypercube(const Shape shape, const char *name, const unsigned int dim, const Shape face_shape)
    {
      const unsigned int n = 1U << dim;
      CellShape cell{shape, name, dim, n, false, face_shape, {}, {}};
      cell.faces.resize(2 * std::size_t(dim));
      cell.children.resize(n);
      for (unsigned int v = 0; v < n; ++v)
        {
          for (unsigned int d = 0; d < dim; ++d)
            cell.faces[2 * d + (v >> d & 1U)] |= 1U << v;
          // Halfway between vertices c and v lies the centre of all that agree where these two do.
          for (unsigned int c = 0; c < n; ++c)
            for (unsigned int w = 0; w < n; ++w)
              if (((w ^ v) & ~(c ^ v)) == 0)
                cell.children[c][v] |= 1U << w;
        }
      return cell;
    }

    constexpr VertexSet a = 1;
    constexpr VertexSet b = 2;
    constexpr VertexSet c = 4;
    constexpr VertexSet d = 8;

    CellShape triangle()
    {
      return {Shape::triangle,
              "triangles",
              2,
              3,
              true,
              Shape::line,
              {a | b, b | c, c | a},
              {{a, a | b, a | c}, {a | b, b, b | c}, {a | c, b | c, c}, {a | b, b | c, a | c}}};
    }

    CellShape tetrahedron()
    {
      return {Shape::tetrahedron,
              "tetrahedra",
              3,
              4,
              true,
              Shape::triangle,
              {a | b | c, a | b | d, a | c | d, b | c | d},
              {{a, a | b, a | c, a | d},
               {a | b, b, b | c, b | d},
               {a | c, b | c, c, c | d},
               {a | d, b | d, c | d, d},
               {a | b, a | c, a | d, b | d},
               {a | b, a | c, b | c, b | d},
               {a | c, a | d, b | d, c | d},
               {a | c, b | c, b | d, c | d}}};
    }

    CellShape with_edges(CellShape shape)
    {
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        for (unsigned int w = 0; w < v; ++w)
          if (shape.is_simplex || __builtin_popcount(v ^ w) == 1)
            shape.edges.push_back(1U << v | 1U << w);
      return shape;
    }
  } // namespace

  std::vector<unsigned int> members(const VertexSet set)
  {
    std::vector<unsigned int> vertices;
    for (unsigned int v = 0; v < most_vertices; ++v)
      if (has_bit(set, v))
        vertices.push_back(v);
    return vertices;
  }

  Coordinates center_of(const Corners &corners, const VertexSet set)
  {
    Coordinates sum{};
    double count = 0;
    for (VertexSet left = set; left != 0; left &= left - 1, ++count)
      sum = sum + corners[__builtin_ctz(left)];
    return (1 / count) * sum;
  }

  const CellShape &CellShape::of(const Shape shape)
  {
    static const std::array<CellShape, 5> shapes = {
      with_edges(hypercube(Shape::line, "lines", 1, Shape::line)), with_edges(triangle()),
      with_edges(hypercube(Shape::quadrilateral, "quadrilaterals", 2, Shape::line)),
      with_edges(tetrahedron()),
      with_edges(hypercube(Shape::hexahedron, "hexahedra", 3, Shape::quadrilateral))};
    return shapes[static_cast<std::size_t>(shape)];
  }

  Coordinates CellShape::vertex(const unsigned int v) const
  {
    Coordinates point{};
    for (unsigned int i = 0; i < dim; ++i)
      point[i] = (is_simplex ? v == i + 1 : has_bit(v, i)) ? 1 : 0;
    return point;
  }

  Corners CellShape::vertices() const
  {
    Corners corners{};
    for (unsigned int v = 0; v < n_vertices; ++v)
      corners[v] = vertex(v);
    return corners;
  }

  Coordinates CellShape::gauss_point(const unsigned int v) const
  {
    const Coordinates middle = center(vertices());
    return middle + 1 / std::sqrt(is_simplex ? dim + 2. : 3.) * (vertex(v) - middle);
  }

  PerVertex<double> CellShape::values(const Coordinates &x) const
  {
    if (is_simplex)
      return {1 - x[0] - x[1] - x[2], x[0], x[1], x[2]};
    PerVertex<double> result{};
    for (unsigned int v = 0; v < n_vertices; ++v)
      {
        result[v] = 1;
        for (unsigned int i = 0; i < dim; ++i)
          result[v] *= has_bit(v, i) ? x[i] : 1 - x[i];
      }
    return result;
  }

  PerVertex<Coordinates> CellShape::gradients(const Coordinates &x) const
  {
    PerVertex<Coordinates> result{};
    for (unsigned int i = 0; is_simplex && i < dim; ++i)
      result[0][i] = -(result[i + 1][i] = 1);
    for (unsigned int v = 0; !is_simplex && v < n_vertices; ++v)
      {
        Coordinates factors = {1, 1, 1};
        for (unsigned int i = 0; i < dim; ++i)
          factors[i] = has_bit(v, i) ? x[i] : 1 - x[i];
        for (unsigned int i = 0; i < dim; ++i)
          result[v][i] = (has_bit(v, i) ? 1 : -1) * factors[(i + 1) % 3] * factors[(i + 2) % 3];
      }
    return result;
  }

  PerVertex<Coordinates> CellShape::gradients(const Corners &corners,
                                              const Coordinates &reference_point) const
  {
    const std::array<Coordinates, 3> dual = inverse(jacobian(corners, reference_point));
    PerVertex<Coordinates> result = gradients(reference_point);
    for (Coordinates &g : result)
      g = g[0] * dual[0] + g[1] * dual[1] + g[2] * dual[2];
    return result;
  }

  Coordinates CellShape::map(const Corners &corners, const PerVertex<double> &weights) const
  {
    Coordinates point{};
    for (unsigned int v = 0; v < n_vertices; ++v)
      point = point + weights[v] * corners[v];
    return point;
  }

  Coordinates CellShape::center(const Corners &corners) const
  {
    return center_of(corners, (1U << n_vertices) - 1);
  }

  std::array<Coordinates, 3> CellShape::jacobian(const Corners &corners,
                                                 const Coordinates &reference_point) const
  {
    std::array<Coordinates, 3> columns{};
    if (is_simplex)
      for (unsigned int i = 0; i < dim; ++i)
        columns[i] = corners[i + 1] - corners[0];
    else
      {
        const PerVertex<Coordinates> slopes = gradients(reference_point);
        for (unsigned int i = 0; i < dim; ++i)
          for (unsigned int v = 1; v < n_vertices; ++v)
            columns[i] = columns[i] + slopes[v][i] * (corners[v] - corners[0]);
      }
    if (dim == 2)
      columns[2][2] = 1;
    return columns;
  }

  bool CellShape::is_mirrored(const Corners &corners) const
  {
    return determinant(jacobian(corners, 0.5 * vertex(n_vertices - 1))) < 0;
  }

  Coordinates CellShape::normal(const Corners &x) const
  {
    return dim == 1 ? cross(x[1] - x[0], {0, 0, 1}) :
                      0.5 * cross(x[n_vertices - 1] - x[0], x[2] - x[1]);
  }

  Coordinates CellShape::face_normal(const Corners &corners, const unsigned int face) const
  {
    Corners of_face{};
    unsigned int n = 0;
    for (VertexSet set = faces[face]; set != 0; set &= set - 1)
      of_face[n++] = corners[__builtin_ctz(set)];
    return of(face_shape).normal(of_face);
  }

  std::optional<PerVertex<double>>
  CellShape::locate(const Corners &corners, const Coordinates &point, const double tolerance) const
  {
    Corners relative{};
    for (unsigned int v = 0; v < n_vertices; ++v)
      relative[v] = corners[v] - point;

    Coordinates x = 0.5 * vertex(n_vertices - 1);
    for (unsigned int newton_step = 0; newton_step < 30 && length(x) < 100; ++newton_step)
      {
        const Coordinates miss = map(relative, values(x));
        const std::array<Coordinates, 3> j = jacobian(corners, x);
        const Coordinates step =
          (1 / determinant(j)) * Coordinates{determinant({miss, j[1], j[2]}),
                                             determinant({j[0], miss, j[2]}),
                                             determinant({j[0], j[1], miss})};
        x = x - step;
        if (length(step) < rounding)
          {
            const PerVertex<double> weights = values(x);
            return *std::min_element(weights.begin(), weights.end()) > -tolerance ?
                     std::optional(weights) :
                     std::nullopt;
          }
      }
    return std::nullopt;
  }

  VertexSet CellShape::support(const PerVertex<double> &weights, const double tolerance) const
  {
    VertexSet set = 0;
    for (unsigned int v = 0; v < n_vertices; ++v)
      set |= weights[v] > tolerance ? 1U << v : 0;
    return set;
  }

  std::optional<unsigned int> CellShape::face_holding(const VertexSet set) const
  {
    for (unsigned int face = 0; face < faces.size(); ++face)
      if ((set & ~faces[face]) == 0)
        return face;
    return std::nullopt;
  }

  std::optional<unsigned int> CellShape::parent_face(const unsigned int child,
                                                     const unsigned int face) const
  {
    VertexSet support = 0;
    for (unsigned int v = 0; v < n_vertices; ++v)
      support |= has_bit(faces[face], v) ? children[child][v] : 0;
    return face_holding(support);
  }
} // namespace mlcontrol
