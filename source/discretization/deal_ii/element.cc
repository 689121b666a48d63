#include "discretization/deal_ii/element.h"

#include "mesh/triangulation.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>

namespace mlcontrol::deal_ii
{
  namespace
  {
    template <int dim>
    std::unique_ptr<dealii::FiniteElement<dim>> lagrange_element(const CellShape &shape,
                                                                 const unsigned int degree)
    {
      if (shape.is_simplex)
        return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
      return std::make_unique<dealii::FE_Q<dim>>(degree);
    }

    template <int dim>
    std::unique_ptr<dealii::Mapping<dim>> linear_mapping(const CellShape &shape)
    {
      if (shape.is_simplex)
        return std::make_unique<dealii::MappingFE<dim>>(dealii::FE_SimplexP<dim>(1));
      return std::make_unique<dealii::MappingQ<dim>>(1);
    }
  } // namespace

  template <int dim>
  Element<dim>::Element(const CellShape &shape,
                        const unsigned int degree,
                        const unsigned int n_components)
    : shape(shape)
    , fe(lagrange_element<dim>(shape, degree))
    , system(n_components == 1 ? fe->clone() :
                                 std::make_unique<dealii::FESystem<dim>>(*fe, n_components))
    , straight_mapping(linear_mapping<dim>(shape))
    , face_nodes(shape.faces.size())
  {
    // FE_SimplexP does not implement has_support_on_face().
    for (unsigned int i = 0; i < fe->n_dofs_per_cell(); ++i)
      {
        const VertexSet support = shape.support(
          shape.values(to_coordinates(fe->unit_support_point(i))), CellShape::rounding);
        for (unsigned int face = 0; face < shape.faces.size(); ++face)
          if ((support & ~shape.faces[face]) == 0)
            face_nodes[face].push_back(i);
      }
  }

  template <int dim>
  dealii::Quadrature<dim>
  quadrature_for(const CellShape &shape, const unsigned int degree, const Accuracy accuracy)
  {
    const unsigned int n_points_1d = degree + (accuracy == Accuracy::standard ? 1 : 2);
    if (!shape.is_simplex)
      return dealii::QGauss<dim>(n_points_1d);
    if (n_points_1d > 2)
      return dealii::QWitherdenVincentSimplex<dim>(n_points_1d);

    std::vector<dealii::Point<dim>> points;
    for (unsigned int v = 0; v < shape.n_vertices; ++v)
      points.push_back(to_point<dim>(shape.gauss_point(v)));
    return {points, std::vector<double>(points.size(), shape.volume() / shape.n_vertices)};
  }

  template struct Element<2>;
  template struct Element<3>;
  template dealii::Quadrature<1> quadrature_for(const CellShape &, unsigned int, Accuracy);
  template dealii::Quadrature<2> quadrature_for(const CellShape &, unsigned int, Accuracy);
  template dealii::Quadrature<3> quadrature_for(const CellShape &, unsigned int, Accuracy);
} // namespace mlcontrol::deal_ii
