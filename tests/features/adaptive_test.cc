// First, because deal.II's macro Assert would break it.
#include <gmock/gmock.h>

#include "discretization/choice/make_view.h"
#include "mesh/triangulation.h"
#include "optimize/refinement.h"
#include "support.h"

#include <deal.II/fe/fe_values.h>

#include <deal.II/base/quadrature_lib.h>
#include <numeric>

namespace mlcontrol::testing
{
  namespace
  {
    Settings l_shape(const std::string &most_nodes)
    {
      return from_file("parameter_files/lshape_adaptive.prm") +
             Settings{{"Mesh/Adaptivity/Maximum nodes", most_nodes}};
    }

    /// In terms of the nodes, from the first level above a size to the last.
    double rate(const Summary &summary,
                const std::size_t from_nodes,
                const std::function<double(const LevelSummary &)> &error)
    {
      const LevelSummary &first =
        *std::find_if(summary.levels.begin(), summary.levels.end(),
                      [&](const LevelSummary &level) { return level.nodes > from_nodes; });
      const LevelSummary &last = summary.levels.back();
      return std::log(error(first) / error(last)) /
             std::log(static_cast<double>(last.nodes) / static_cast<double>(first.nodes));
    }

    /// ‖∇(y - y_h)‖ for a known gradient.
    double energy_error(const Result &result,
                        const std::function<Coordinates(const Coordinates &)> &gradient)
    {
      const auto view = make_view<2>(*result.levels, result.solution);
      const dealii::FiniteElement<2> &element = view->dof_handler().get_fe();
      dealii::FEValues<2> values(
        view->mapping(), element,
        element.reference_cell().is_simplex() ? dealii::Quadrature<2>(dealii::QGaussSimplex<2>(3)) :
                                                dealii::Quadrature<2>(dealii::QGauss<2>(3)),
        dealii::update_gradients | dealii::update_quadrature_points | dealii::update_JxW_values);
      std::vector<dealii::Tensor<1, 2>> g(values.n_quadrature_points);
      double sum = 0;
      for (const auto &cell : view->dof_handler().active_cell_iterators())
        if (cell->is_locally_owned())
          {
            values.reinit(cell);
            values.get_function_gradients(view->state, g);
            for (const unsigned int q : values.quadrature_point_indices())
              sum += values.JxW(q) *
                     (to_point<2>(gradient(to_coordinates(values.quadrature_point(q)))) - g[q])
                       .norm_square();
          }
      return std::sqrt(Communicator().sum(sum));
    }
  } // namespace

  TEST(Adaptivity, RestoresTheOptimalRateOnTheLShapeInLinearWork)
  {
    for (const char *mesh : {"meshes/lshape_quads.msh", "meshes/lshape_triangles.msh"})
      {
        const Summary summary = summarize(l_shape("15000") + Settings{{"Mesh/File", mesh}});
        EXPECT_TRUE(summary.converged);
        EXPECT_LE(summary.levels.back().nodes, 15000);
        EXPECT_GT(rate(summary, 400, [](const LevelSummary &level) { return *level.errors.state; }),
                  0.9);
        EXPECT_GT(
          rate(summary, 400, [](const LevelSummary &level) { return *level.errors.control; }), 0.9);
        EXPECT_NEAR(rate(summary, 400, [](const LevelSummary &level) { return *level.estimate; }),
                    0.5, 0.05);
        const auto add_nodes = [](const std::size_t sum, const LevelSummary &level) {
          return sum + level.nodes;
        };
        EXPECT_LT(
          std::accumulate(summary.levels.begin(), summary.levels.end(), std::size_t(0), add_nodes),
          5 * summary.levels.back().nodes);
      }
  }

  TEST(Adaptivity, TheEffectivityStaysInAFixedRange)
  {
    const auto corner_gradient = [](const Coordinates &x) {
      const double angle = std::atan2(x[1], x[0]) + (std::atan2(x[1], x[0]) < -0.5 ? 2 * M_PI : 0);
      return 2. / 3 * std::pow(length(x), -1. / 3) *
             Coordinates{-std::sin(angle / 3), std::cos(angle / 3), 0};
    };
    for (const char *mesh : {"meshes/lshape_quads.msh", "meshes/lshape_triangles.msh"})
      for (const char *most_nodes : {"100", "600", "5000"})
        {
          const Solved run = solve(l_shape(most_nodes) + Settings{{"Mesh/File", mesh}});
          EXPECT_NEAR(run->result.estimate->state / energy_error(run->result, corner_gradient), 3,
                      1.5)
            << mesh << " " << most_nodes;
        }
  }

  TEST(Adaptivity, TheEstimateVanishesWhereJumpsAndFluxesAreMetExactly)
  {
    // The state is piecewise linear, with κ y′ = 3 from the boundary control, on a mesh that the
    // adjoint refines.
    for (unsigned int type = 0; type < 3; ++type)
      {
        const Solved run =
          solve(cell_types()[type] +
                Settings{{"Mesh/Adaptivity/Enabled", "true"},
                         {"Mesh/Subdivisions", "2"},
                         {"Mesh/Refinement steps", "3"},
                         {"State equation/Diffusion", "if(x < 0.5, 1, 100)"},
                         {"Boundary conditions/Dirichlet", "left: 0"},
                         {"Boundary conditions/Flux", "right: 2.53 - state; others: 0"},
                         {"Control/Boundary", "right"},
                         {"Control/Lower bound", "1.985"},
                         {"Control/Upper bound", "1.985"},
                         {"Objective/Desired state", "exp(4*y)"},
                         {"Objective/Control cost", "1"}});
        EXPECT_LT(run->result.estimate->state, 1e-8);
        EXPECT_GT(run->result.estimate->adjoint, 0.1);
      }
  }

  TEST(Adaptivity, BeatsUniformRefinementAtACornerIn3D)
  {
    const Settings corner = {{"Dimension", "3"},
                             {"Definitions", "r = sqrt(x^2 + y^2 + z^2); s = r^0.25"},
                             {"Mesh/Subdivisions", "2"},
                             {"Mesh/Refinement steps", "3"},
                             {"State equation/Source", "-0.3125*r^(-1.75) - 1"},
                             {"Boundary conditions/Dirichlet", "right, back, top: s"},
                             {"Boundary conditions/Flux", "others: 0"},
                             {"Control/Lower bound", "1"},
                             {"Objective/Control cost", "1"},
                             {"Objective/Desired state", "s"},
                             {"Exact solution/State", "s"}};
    const LevelSummary uniform = summarize(corner).levels.back();
    const Summary adaptive = summarize(
      corner + Settings{{"Mesh/Adaptivity/Enabled", "true"},
                        {"Mesh/Refinement steps", "30"},
                        {"Mesh/Adaptivity/Maximum nodes", std::to_string(uniform.nodes)}});
    EXPECT_TRUE(adaptive.converged);
    EXPECT_LT(adaptive.levels.back().errors.state.value(), 0.7 * uniform.errors.state.value());
  }

  TEST(Adaptivity, StopsAtTheTargetOrAfterItsSteps)
  {
    const Summary summary =
      summarize(l_shape("100000") + Settings{{"Mesh/Adaptivity/Target estimate", "0.3"}});
    EXPECT_LE(summary.levels.back().estimate.value(), 0.3);
    EXPECT_GT(summary.levels[summary.levels.size() - 2].estimate.value(), 0.3);
    EXPECT_EQ(summarize(l_shape("100000") + Settings{{"Mesh/Refinement steps", "3"}}).levels.size(),
              4);
  }

  TEST(Adaptivity, TheBoundHoldsForASmallCost)
  {
    const Summary summary = summarize(from_file("parameter_files/small_control_cost.prm") +
                                      Settings{{"Mesh/Adaptivity/Enabled", "true"},
                                               {"Mesh/Refinement steps", "30"},
                                               {"Mesh/Adaptivity/Maximum nodes", "8000"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_NEAR(summary.objective / 2.8660e-3, 1, 0.01);
  }

  TEST(Adaptivity, MarksTheFewestCellsThatCarryTheShare)
  {
    const Communicator alone(MPI_COMM_SELF);
    EXPECT_EQ(mark_cells({1, 5, 2, 8, 4}, 0.6, 0, alone), (std::vector<char>{0, 1, 0, 1, 0}));
    EXPECT_EQ(mark_cells({1, 5, 2, 80, 4}, 0.6, 0.5, alone), (std::vector<char>{0, 1, 0, 1, 1}));
  }

  TEST(Adaptivity, IsRefusedOnTetrahedraWithTheReason)
  {
    EXPECT_THAT(refusal([] {
                  solve(cell_types()[3] + Settings{{"Objective/Control cost", "1"},
                                                   {"Mesh/Adaptivity/Enabled", "true"}});
                }),
                ::testing::HasSubstr("tetrahedra, because deal.II"));
  }
} // namespace mlcontrol::testing
