#pragma once

#include "base/point.h"

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace mlcontrol
{
  enum class Shape
  {
    line,
    triangle,
    quadrilateral,
    tetrahedron,
    hexahedron
  };

  constexpr unsigned int most_vertices = 8;
  constexpr unsigned int most_faces = 6;

  template <typename T>
  using PerVertex = std::array<T, most_vertices>;
  using Corners = PerVertex<Coordinates>;

  /// A bit for each vertex of a cell. It names a face, an edge or a vertex, and their centres.
  using VertexSet = unsigned int;
  std::vector<unsigned int> members(VertexSet set);

  /// A reference cell with its linear shape functions. Vertices and faces are in deal.II's order.
  struct CellShape
  {
    static const CellShape &of(Shape shape);

    Shape shape;
    std::string plural_name;
    unsigned int dim;
    unsigned int n_vertices;
    bool is_simplex;
    Shape face_shape;
    std::vector<VertexSet> faces;

    /**
     * Vertex v of child c is the centre of children[c][v]. Tetrahedra follow Bey's rule, whose
     * descendants fall into three similarity classes; the others follow deal.II.
     */
    std::vector<PerVertex<VertexSet>> children;

    std::vector<VertexSet> edges = {};

    Coordinates vertex(unsigned int v) const;
    Corners vertices() const;
    double volume() const { return !is_simplex ? 1. : dim == 2 ? 1. / 2 : 1. / 6; }

    /**
     * A vertex drawn towards the centre. With equal weights these points are the quadrature of
     * linear elements: QGauss(2) on hypercubes. QGaussSimplex(2) has more points, and not the same
     * ones in all versions of deal.II.
     */
    Coordinates gauss_point(unsigned int v) const;

    PerVertex<double> values(const Coordinates &reference_point) const;
    PerVertex<Coordinates> gradients(const Coordinates &reference_point) const;

    /// The same in space, on a cell.
    PerVertex<Coordinates> gradients(const Corners &corners,
                                     const Coordinates &reference_point) const;

    Coordinates map(const Corners &corners, const PerVertex<double> &weights) const;
    Coordinates center(const Corners &corners) const;

    /// The columns of the mapping's derivative, completed by a unit vector in two dimensions.
    std::array<Coordinates, 3> jacobian(const Corners &corners,
                                        const Coordinates &reference_point) const;

    /// Whether the mapping reverses the orientation. The kernels do not mind; other programs do.
    bool is_mirrored(const Corners &corners) const;

    /// The normal of a face of this shape, or of one of this shape's faces: of either sign, and as
    /// long as the face is large.
    Coordinates normal(const Corners &corners) const;
    Coordinates face_normal(const Corners &corners, unsigned int face) const;

    /// Points this close to a cell, relative to its size, count as inside.
    static constexpr double rounding = 1e-8;

    /// The shape functions at a point; nothing if it lies outside the cell.
    std::optional<PerVertex<double>>
    locate(const Corners &corners, const Coordinates &point, double tolerance = rounding) const;

    /// How far a point is inside a cell, given the shape functions there: the least of them.
    double depth(const PerVertex<double> &weights) const
    {
      return *std::min_element(weights.begin(), weights.begin() + n_vertices);
    }

    /// Of the cells corners_of(0), corners_of(1), ..., the one that holds a point best, and its
    /// shape functions there. The point must be near one of them.
    template <typename CornersOf>
    std::pair<unsigned int, PerVertex<double>> best_cell(const unsigned int n_cells,
                                                         const CornersOf &corners_of,
                                                         const Coordinates &point) const
    {
      std::pair<unsigned int, PerVertex<double>> best = {0, {-1}};
      for (unsigned int c = 0; c < n_cells && depth(best.second) < 0; ++c)
        if (const auto weights = locate(corners_of(c), point, 0.5);
            weights && depth(*weights) > depth(best.second))
          best = {c, *weights};
      return best;
    }

    /// The vertices of the smallest entity that holds a point, given the shape functions there.
    VertexSet support(const PerVertex<double> &weights, double tolerance) const;

    /// The face that holds all these vertices.
    std::optional<unsigned int> face_holding(VertexSet set) const;

    /// The face in which a child's face lies, unless that is interior.
    std::optional<unsigned int> parent_face(unsigned int child, unsigned int face) const;
  };

  Coordinates center_of(const Corners &corners, VertexSet set);

  inline double determinant(const std::array<Coordinates, 3> &columns)
  {
    return dot(columns[0], cross(columns[1], columns[2]));
  }

  /// The rows of the inverse.
  inline std::array<Coordinates, 3> inverse(const std::array<Coordinates, 3> &columns)
  {
    const auto &[a, b, c] = columns;
    const double factor = 1 / determinant(columns);
    return {factor * cross(b, c), factor * cross(c, a), factor * cross(a, b)};
  }
} // namespace mlcontrol
