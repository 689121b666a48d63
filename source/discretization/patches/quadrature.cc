#include "discretization/patches/quadrature.h"

#include <deal.II/base/quadrature_lib.h>

#include <map>

namespace mlcontrol::patches
{
  namespace
  {
    void add_point(Quadrature &rule,
                   const CellShape &shape,
                   const Coordinates &point,
                   const double weight)
    {
      rule.weights.push_back(weight);
      rule.values.push_back(shape.values(point));
      rule.gradients.push_back(shape.gradients(point));
      rule.products.emplace_back();
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        for (unsigned int w = 0; w < v; ++w)
          rule.products.back().push_back(rule.values.back()[v] * rule.values.back()[w]);
    }

    Quadrature standard_rule(const CellShape &shape)
    {
      Quadrature rule;
      for (unsigned int v = 0; v < shape.n_vertices; ++v)
        add_point(rule, shape, shape.gauss_point(v), shape.volume() / shape.n_vertices);
      return rule;
    }

    template <int dim>
    Quadrature tabulate(const CellShape &shape, const dealii::Quadrature<dim> &points)
    {
      Quadrature rule;
      for (unsigned int q = 0; q < points.size(); ++q)
        {
          Coordinates point{};
          for (unsigned int d = 0; d < dim; ++d)
            point[d] = points.point(q)[d];
          add_point(rule, shape, point, points.weight(q));
        }
      return rule;
    }

    Quadrature accurate_rule(const CellShape &shape)
    {
      switch (shape.shape)
        {
          case Shape::line:
            return tabulate(shape, dealii::QGauss<1>(3));
          case Shape::quadrilateral:
            return tabulate(shape, dealii::QGauss<2>(3));
          case Shape::hexahedron:
            return tabulate(shape, dealii::QGauss<3>(3));
          case Shape::triangle:
            return tabulate(shape, dealii::QWitherdenVincentSimplex<2>(3));
          default:
            return tabulate(shape, dealii::QWitherdenVincentSimplex<3>(3));
        }
    }
  } // namespace

  const Quadrature &Quadrature::of(const Shape shape, const Accuracy accuracy)
  {
    static std::map<std::pair<Shape, Accuracy>, Quadrature> known;
    Quadrature &rule = known[{shape, accuracy}];
    if (rule.weights.empty())
      rule = accuracy == Accuracy::standard ? standard_rule(CellShape::of(shape)) :
                                              accurate_rule(CellShape::of(shape));
    return rule;
  }
} // namespace mlcontrol::patches
