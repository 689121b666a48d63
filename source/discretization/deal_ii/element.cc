#include "discretization/deal_ii/element.h"

#include "mesh/triangulation.h"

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

  template struct Element<2>;
  template struct Element<3>;
} // namespace mlcontrol::deal_ii
