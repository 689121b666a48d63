// The kernels against a plain assembly with FEValues.

#include "bench.h"
#include "discretization/patches/patch_engine.h"
#include "discretization/patches/quadrature.h"
#include "mesh/triangulation.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_values.h>

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    using patches::Quadrature;

    template <int dim>
    dealii::Quadrature<dim> standard_rule(const Shape shape)
    {
      Corners vertices{};
      for (unsigned int v = 0; v < CellShape::of(shape).n_vertices; ++v)
        vertices[v] = CellShape::of(shape).vertex(v);
      std::vector<dealii::Point<dim>> points;
      for (const PerVertex<double> &values : Quadrature::of(shape, Accuracy::standard).values)
        points.push_back(to_point<dim>(CellShape::of(shape).map(vertices, values)));
      return {points, Quadrature::of(shape, Accuracy::standard).weights};
    }

    /// For Bench's problem: F₁, F₂, K v, W v, C v and J, with the laws written out.
    template <int dim>
    class PlainAssembly
    {
    public:
      PlainAssembly(const Bench &bench, const Iterate &x, const Vector &v)
        : x(x)
        , v(v)
      {
        const patches::Level &level =
          dynamic_cast<const patches::PatchEngine &>(*bench.levels).stages().back().level;
        const CellShape &shape = level.patch.shape;
        std::vector<int> ids;
        for (const std::vector<int> &part : bench.study->mesh.parts)
          ids.push_back(part[0]);
        dealii::Triangulation<dim> triangulation;
        create_triangulation(triangulation, shape.shape, {shape.shape, level.gather_cells()}, ids);

        const dealii::FE_Q<dim> on_cubes(1);
        const dealii::FE_SimplexP<dim> on_simplices(1);
        const dealii::FiniteElement<dim> &fe =
          shape.is_simplex ? static_cast<const dealii::FiniteElement<dim> &>(on_simplices) :
                             on_cubes;
        const auto flags = dealii::update_values | dealii::update_gradients |
                           dealii::update_quadrature_points | dealii::update_JxW_values;
        dealii::FEValues<dim> cell_values(fe, standard_rule<dim>(shape.shape), flags);
        dealii::FEFaceValues<dim> face_values(fe, standard_rule<dim - 1>(shape.face_shape), flags);

        loads.fill(level.zero_vector());
        for (const auto &cell : triangulation.active_cell_iterators())
          {
            nodes.clear();
            for (const unsigned int i : cell->vertex_indices())
              nodes.push_back(cell->vertex_index(i));
            cell_values.reinit(cell);
            integrate(cell_values, -1);
            for (const unsigned int f : cell->face_indices())
              if (cell->at_boundary(f))
                {
                  face_values.reinit(cell, f);
                  integrate(face_values, cell->face(f)->boundary_id());
                }
          }
        for (Vector &load : loads)
          level.clear_dirichlet_nodes(load);
      }

      std::array<Vector, 5> loads;
      double objective = 0;

    private:
      void integrate(const dealii::FEValuesBase<dim> &fe, const int boundary)
      {
        for (const unsigned int q : fe.quadrature_point_indices())
          {
            const auto at = [&](const Vector &function) {
              std::pair<double, dealii::Tensor<1, dim>> result;
              for (const unsigned int i : fe.dof_indices())
                result = {result.first + function[nodes[i]] * fe.shape_value(i, q),
                          result.second + function[nodes[i]] * fe.shape_grad(i, q)};
              return result;
            };
            const auto [y, grad_y] = at(x.state);
            const auto [p, grad_p] = at(x.adjoint);
            const auto [d, grad_d] = at(v);
            const double x0 = fe.quadrature_point(q)[0];
            const double x1 = fe.quadrature_point(q)[1];

            std::array<double, 5> terms = {-x0};
            std::array<dealii::Tensor<1, dim>, 5> fluxes;
            if (boundary == 1)
              {
                terms = {std::exp(y) - x1, std::exp(y) * p - 4 * y * y * y, std::exp(y) * d,
                         (12 * y * y - std::exp(y) * p) * d};
                objective += std::pow(y, 4) * fe.JxW(q);
              }
            else if (boundary < 0)
              {
                const double shrunk = std::copysign(std::max(std::abs(p) - 0.1, 0.), -p) / 0.5;

                const double u = std::clamp(shrunk, -0.6 - x0, 0.7);
                const double slope = 3 * (1 + x0) * y * y;
                terms = {(1 + x0) * y * y * y - std::sin(3 * x0) - u,
                         slope * p - (2 + x1) * (y - x0 + x1), slope * d,
                         (2 + x1 - 6 * (1 + x0) * y * p) * d, u == shrunk && u != 0 ? d / 0.5 : 0};
                fluxes = {(1 + x0 * x1) * grad_y, (1 + x0 * x1) * grad_p, (1 + x0 * x1) * grad_d};
                objective +=
                  ((2 + x1) / 2 * std::pow(y - x0 + x1, 2) + 0.25 * u * u + 0.1 * std::abs(u)) *
                  fe.JxW(q);
              }
            for (unsigned int k = 0; k < loads.size(); ++k)
              for (const unsigned int i : fe.dof_indices())
                loads[k][nodes[i]] +=
                  (terms[k] * fe.shape_value(i, q) + fluxes[k] * fe.shape_grad(i, q)) * fe.JxW(q);
          }
      }

      const Iterate &x;
      const Vector &v;
      std::vector<unsigned int> nodes;
    };

    template <int dim>
    void compare_with_plain_assembly(const Settings &cell_type, const unsigned int n_halvings)
    {
      // Cut cells have rules of their own, and tests of their own.
      const Bench bench(cell_type, n_halvings, {{"Control/Region", "1"}}, MPI_COMM_SELF);
      const DiscreteSystem &system = *bench.system;
      const ControlLaw law = system.problem.control.law();
      Iterate x{bench.rough(1, 1), bench.rough(1, 2)};
      system.impose_dirichlet_values(x.state);
      const Vector v = bench.rough(1, 3);
      const auto product = [&](const Matrix &matrix) {
        Vector result = bench.level().zero_vector();
        matrix.vmult(result, v);
        return result;
      };

      const Iterate residual = system.residual(x, law);
      Jacobian jacobian(system, law);
      jacobian.assemble(x);
      const std::array<Vector, 5> ours = {residual.state, residual.adjoint, product(*jacobian.k),
                                          product(*jacobian.w), product(*jacobian.c)};
      const PlainAssembly<dim> plain(bench, x, v);
      for (unsigned int k = 0; k < ours.size(); ++k)
        EXPECT_LT(max_norm(difference(ours[k], plain.loads[k])), 1e-11 * max_norm(plain.loads[k]))
          << "load " << k << " after " << n_halvings << " halvings";
      EXPECT_NEAR(system.functionals(x, x).objective, plain.objective, 1e-11);
    }
  } // namespace

  TEST(Kernels, AgreeWithFEValuesOnQuadrilaterals)
  {
    for (const unsigned int n_halvings : {0, 2, 5})
      compare_with_plain_assembly<2>(cell_types()[0], n_halvings);
  }

  TEST(Kernels, AgreeWithFEValuesOnTriangles)
  {
    for (const unsigned int n_halvings : {0, 2, 5})
      compare_with_plain_assembly<2>(cell_types()[1], n_halvings);
  }

  TEST(Kernels, AgreeWithFEValuesOnHexahedra)
  {
    for (const unsigned int n_halvings : {0, 3})
      compare_with_plain_assembly<3>(cell_types()[2], n_halvings);
  }

  TEST(Kernels, AgreeWithFEValuesOnTetrahedra)
  {
    for (const unsigned int n_halvings : {0, 2})
      compare_with_plain_assembly<3>(cell_types()[3], n_halvings);
  }

  TEST(Kernels, TheStandardRuleIntegratesSquaresExactly)
  {
    for (const auto &[shape, integral] : {std::pair(Shape::line, 1. / 3),
                                          {Shape::triangle, 1. / 12},
                                          {Shape::quadrilateral, 1. / 9},
                                          {Shape::tetrahedron, 1. / 60},
                                          {Shape::hexahedron, 1. / 27}})
      {
        const Quadrature &rule = Quadrature::of(shape, Accuracy::standard);
        double sum = 0;
        for (std::size_t q = 0; q < rule.weights.size(); ++q)
          sum += rule.weights[q] * rule.values[q][1] * rule.values[q][1];
        EXPECT_NEAR(sum, integral, 1e-15);
      }
  }
} // namespace mlcontrol::testing
