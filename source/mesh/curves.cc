#include "mesh/curves.h"
#include "mesh/entity_directory.h"

#include <deal.II/lac/full_matrix.h>

#include <algorithm>

namespace mlcontrol
{
  namespace
  {
    /// The points inside an entity at which a polynomial of a degree is fitted.
    std::vector<Coordinates> lattice(const CellShape &shape, const unsigned int degree)
    {
      std::vector<Coordinates> points;
      for (unsigned int j = 1; j < (shape.dim == 1 ? 2 : degree); ++j)
        for (unsigned int i = 1; i + (shape.is_simplex ? j : 0) < degree; ++i)
          points.push_back(1. / degree * Coordinates{1. * i, shape.dim == 1 ? 0. : j, 0});
      return points;
    }
  } // namespace

  Entity::Entity(const MacroCell &cell, VertexSet set)
  {
    for (; set != 0; set &= set - 1, ++n_vertices)
      {
        vertices[n_vertices] = cell.vertices[__builtin_ctz(set)];
        corners[n_vertices] = cell.corners[__builtin_ctz(set)];
      }
  }

  const CellShape &Entity::shape() const
  {
    return CellShape::of(n_vertices == 2 ? Shape::line :
                         n_vertices == 3 ? Shape::triangle :
                                           Shape::quadrilateral);
  }

  Entity::Key Entity::key() const
  {
    return entity_key<Key>(vertices, (1U << n_vertices) - 1);
  }

  template <typename Visitor>
  void Curves::Bend::for_each_function(const CellShape &shape,
                                       const std::array<std::uint8_t, 4> &own,
                                       const Coordinates &unit,
                                       const PerVertex<double> &weights,
                                       const Visitor &visit) const
  {
    // A bubble, times the monomials of up to two coordinates along the entity.
    double bubble = shape.is_simplex ? 1 : 0;
    for (unsigned int v = 0; v < n_vertices; ++v)
      bubble = shape.is_simplex ? bubble * weights[own[v]] : bubble + weights[own[v]];
    std::array<double, 2> u = {weights[own[1]] - weights[own[0]],
                               n_vertices > 2 ? weights[own[2]] : 0};
    for (unsigned int d = 0; !shape.is_simplex && d < n_vertices / 2; ++d)
      {
        const unsigned int axis = __builtin_ctz(own[0] ^ own[1 + d]);
        const double t = (own[0] >> axis & 1U) != 0 ? 1 - unit[axis] : unit[axis];
        bubble *= t * (1 - t);
        u[d] = 2 * t - 1;
      }
    for (unsigned int j = 1; j < (n_vertices == 2 ? 2 : degree); ++j, bubble *= u[1])
      {
        double value = bubble;
        for (unsigned int i = 1; i + (n_vertices == 3 ? j : 0) < degree; ++i, value *= u[0])
          visit(value);
      }
  }

  Coordinates
  Curves::sum(const CellShape &of, const Term *first, const Term *last, const Coordinates &unit)
  {
    const PerVertex<double> weights = of.values(unit);
    Coordinates result{};
    for (; first != last; ++first)
      {
        const Coordinates *coefficient = first->bend->coefficients.data();
        first->bend->for_each_function(of, first->own, unit, weights, [&](const double value) {
          result = result + value * *coefficient++;
        });
      }
    return result;
  }

  void
  Curves::add_terms(const CellShape &of, const GlobalIndex *vertices, std::vector<Term> &list) const
  {
    const auto add = [&](const VertexSet set) {
      const auto found = bends.find(entity_key<Entity::Key>(vertices, set));
      if (found == bends.end())
        return;
      Term &term = list.emplace_back(Term{found->second, {}});
      for (unsigned int v = 0; v < term.bend->n_vertices; ++v)
        term.own[v] =
          std::find(vertices, vertices + of.n_vertices, term.bend->vertices[v]) - vertices;
    };
    if (of.dim > 1)
      std::for_each(of.edges.begin(), of.edges.end(), add);
    if (of.dim > 2)
      std::for_each(of.faces.begin(), of.faces.end(), add);
  }

  void Curves::fit(const Entity &entity, const Placement &placement, unsigned int degree)
  {
    const CellShape &of = entity.shape();
    std::vector<Term> edges;
    add_terms(of, entity.vertices.data(), edges);
    const auto miss = [&](const Coordinates &unit) {
      const PerVertex<double> weights = of.values(unit);
      const Coordinates guess =
        of.map(entity.corners, weights) + sum(of, edges.data(), edges.data() + edges.size(), unit);
      return placement(weights, guess) - guess;
    };

    straighten(entity);
    if (degree == 0)
      {
        double sag = 0;
        for (const Coordinates &unit : lattice(of, 4))
          sag = std::max(sag, length(miss(unit)) / length(entity.corners[1] - entity.corners[0]));
        if (sag < 1e-10)
          return;
        degree = sag > 0.01 / of.dim ? 8 : sag > 1e-3 ? 6 : 4;
      }

    const std::vector<Coordinates> points = lattice(of, degree);
    Bend bend{entity.n_vertices, entity.vertices, degree, std::vector<Coordinates>(points.size())};
    static std::map<std::pair<Shape, unsigned int>, dealii::FullMatrix<double>> inverses;
    dealii::FullMatrix<double> &inverse = inverses[{of.shape, degree}];
    if (inverse.empty())
      {
        std::vector<double> values;
        for (const Coordinates &unit : points)
          bend.for_each_function(of, {0, 1, 2, 3}, unit, of.values(unit),
                                 [&](const double value) { values.push_back(value); });
        inverse = dealii::FullMatrix<double>(points.size(), points.size(), values.data());
        inverse.gauss_jordan();
      }
    for (std::size_t p = 0; p < points.size(); ++p)
      {
        const Coordinates offset = miss(points[p]);
        for (std::size_t k = 0; k < points.size(); ++k)
          bend.coefficients[k] = bend.coefficients[k] + inverse(k, p) * offset;
      }
    bends[entity.key()] = std::make_shared<const Bend>(std::move(bend));
  }

  void Curves::attach(const Shape cell_shape, const CellList &cells)
  {
    shape = &CellShape::of(cell_shape);
    terms.clear();
    starts = {0};
    if (bends.empty())
      return;
    std::vector<bool> is_on_curve;
    for (const auto &[key, bend] : bends)
      {
        is_on_curve.resize(std::max<std::size_t>(is_on_curve.size(), key[0] + 1));
        is_on_curve[key[0]] = true;
      }
    for (const MacroCell &cell : cells)
      {
        if (std::any_of(
              cell.vertices.begin(), cell.vertices.begin() + shape->n_vertices,
              [&](const GlobalIndex v) { return v < is_on_curve.size() && is_on_curve[v]; }))
          add_terms(*shape, cell.vertices.data(), terms);
        starts.push_back(terms.size());
      }
  }

  Coordinates Curves::displacement(const std::size_t root, const Coordinates &unit) const
  {
    return bend(root) ? sum(*shape, &terms[starts[root]], terms.data() + starts[root + 1], unit) :
                        Coordinates{};
  }

  std::array<Coordinates, 3> Curves::jacobian(const MacroCell &cell, const Coordinates &unit) const
  {
    constexpr double step = 1e-7;
    std::array<Coordinates, 3> columns = shape->jacobian(cell.corners, unit);
    const Coordinates here = displacement(cell.key.root, unit);
    for (unsigned int d = 0; d < shape->dim; ++d)
      {
        Coordinates beside = unit;
        beside[d] += step;
        columns[d] = columns[d] + 1 / step * (displacement(cell.key.root, beside) - here);
      }
    return columns;
  }

  Corners Curves::hull(const std::size_t root, const Corners &part) const
  {
    // No basis function exceeds 1/4.
    double reach = 0;
    for (std::size_t t = starts[root]; t < starts[root + 1]; ++t)
      for (const Coordinates &coefficient : terms[t].bend->coefficients)
        reach += length(coefficient) / 4;
    const Bounds box = bounds_of(part.data(), shape->n_vertices);
    Corners corners{};
    for (unsigned int v = 0; v < 1U << shape->dim; ++v)
      for (unsigned int d = 0; d < shape->dim; ++d)
        corners[v][d] = (v >> d & 1U) != 0 ? box[1][d] + reach : box[0][d] - reach;
    return corners;
  }

  std::optional<Coordinates> Curves::straightened(const MacroCell &cell, const Coordinates &x) const
  {
    // A point on the true curve lies a little outside a parabola through its nodes.
    constexpr double tolerance = 5e-3;
    const Corners box = hull(cell.key.root, cell.corners);
    for (unsigned int d = 0; d < shape->dim; ++d)
      if (x[d] < box[0][d] || x[d] > box[(1U << shape->dim) - 1][d])
        return std::nullopt;

    Coordinates unit = shape->center(shape->vertices());
    for (unsigned int newton_step = 0; newton_step < 30 && length(unit) < 10; ++newton_step)
      {
        PerVertex<double> weights = shape->values(unit);
        const Coordinates miss =
          shape->map(cell.corners, weights) + displacement(cell.key.root, unit) - x;
        const std::array<Coordinates, 3> rows = inverse(jacobian(cell, unit));
        const Coordinates step = {dot(rows[0], miss), dot(rows[1], miss), dot(rows[2], miss)};
        if (length(step) > 0.1 * CellShape::rounding)
          {
            unit = unit - step;
            continue;
          }
        if (!(*std::min_element(weights.begin(), weights.end()) > -tolerance))
          break;
        double total = 0;
        for (double &weight : weights)
          total += weight = std::max(weight, 0.);
        return 1 / total * shape->map(cell.corners, weights);
      }
    return std::nullopt;
  }

  Corners unit_corners(const CellShape &shape, const CellKey &key)
  {
    Corners corners = shape.vertices();
    for (unsigned int generation = 0; generation < key.depth; ++generation)
      {
        const Corners parent = corners;
        for (unsigned int v = 0; v < shape.n_vertices; ++v)
          corners[v] = center_of(parent, shape.children[key.child_taken(generation, shape.dim)][v]);
      }
    return corners;
  }
} // namespace mlcontrol
