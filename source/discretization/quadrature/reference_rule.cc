#include "discretization/quadrature/reference_rule.h"

#include "mesh/triangulation.h"

#include <deal.II/base/quadrature_lib.h>

namespace mlcontrol
{
  namespace
  {
    template <int dim>
    ReferenceRule gauss_rule(const CellShape &shape, const unsigned int n_points_1d)
    {
      dealii::Quadrature<dim> given = dealii::QGauss<dim>(n_points_1d);
      if (shape.is_simplex)
        given = dealii::QWitherdenVincentSimplex<dim>(n_points_1d);
      ReferenceRule rule{{}, given.get_weights()};
      for (const dealii::Point<dim> &point : given.get_points())
        rule.points.push_back(to_coordinates(point));
      return rule;
    }
  } // namespace

  ReferenceRule
  ReferenceRule::of(const CellShape &shape, const unsigned int degree, const Accuracy accuracy)
  {
    const unsigned int n_points_1d = degree + (accuracy == Accuracy::standard ? 1 : 2);
    if (n_points_1d > 2)
      return shape.dim == 1 ? gauss_rule<1>(shape, n_points_1d) :
             shape.dim == 2 ? gauss_rule<2>(shape, n_points_1d) :
                              gauss_rule<3>(shape, n_points_1d);

    ReferenceRule rule{{},
                       std::vector<double>(shape.n_vertices, shape.volume() / shape.n_vertices)};
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      rule.points.push_back(shape.gauss_point(v));
    return rule;
  }
} // namespace mlcontrol
