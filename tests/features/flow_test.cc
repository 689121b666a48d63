// Stokes's and Navier and Stokes's flows.

#include "base/text.h"
#include "manufactured_flow.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;
    using ::testing::Not;

    const Settings box = {{"Mesh/Subdivisions", "4"},
                          {"Mesh/Refinement steps", "1"},
                          {"State equation/Model", "Stokes"},
                          {"Objective/Control cost", "1e-2"}};

    const Settings cavity =
      box + Settings{{"State equation/Model", "Navier-Stokes"},
                     {"Boundary conditions/Dirichlet", "top: [1, 0]; others: 0"},
                     {"Objective/Control cost", "1"}};

    std::vector<double> force_on(const Summary &summary, const std::string &part)
    {
      return std::map(summary.forces.begin(), summary.forces.end()).at(part);
    }
  } // namespace

  TEST(Flow, TaylorAndHoodsElementsHaveTheirOrders)
  {
    for (const std::string cell_type : {"hypercube", "simplex"})
      for (unsigned int degree = 2; degree <= (cell_type == "simplex" ? 2 : 3); ++degree)
        {
          ManufacturedFlow flow;
          flow.cell_type = cell_type;
          flow.degree = degree;
          const Summary summary = summarize(flow.settings());
          const LevelSummary &last = summary.levels.back();
          EXPECT_GT(last.orders.state.value(), degree + 0.7) << cell_type << degree;
          EXPECT_GT(last.orders.control.value(), degree + 0.7) << cell_type << degree;
          EXPECT_GT(last.orders.pressure.value(), degree - 0.3) << cell_type << degree;
        }
  }

  TEST(FlowOnRanks, PoiseuillesFlowHasItsPressureAndItsFriction)
  {
    // In a channel and in a pipe, both 2 long and 1 from the middle to the wall, with μ = 3.
    const Settings along_y =
      box +
      Settings{{"Mesh/Upper corner", "1, 2"},          {"State equation/Model", "Navier-Stokes"},
               {"State equation/Viscosity", "3"},      {"Objective/Desired state", "[0, 1 - x^2]"},
               {"Boundary conditions/Flux", "top: 0"}, {"Output/Probe points", "0.5, 0"}};
    const Summary channel =
      summarize(along_y + Settings{{"Mesh/Lower corner", "-1, 0"},
                                   {"Boundary conditions/Dirichlet", "others: [0, 1 - x^2]"}});
    EXPECT_NEAR(channel.probes[0].pressure.value(), 12, 1e-5);
    EXPECT_NEAR(force_on(channel, "right")[1], 12, 1e-4);

    const Summary pipe = summarize(
      along_y + Settings{{"Mesh/Coordinates", "axisymmetric"},
                         {"Boundary conditions/Dirichlet", "bottom, right: [0, 1 - x^2]"}});
    EXPECT_NEAR(pipe.probes[0].pressure.value(), 24, 1e-5);
    EXPECT_NEAR(force_on(pipe, "right")[1], 24 * M_PI, 1e-3);
  }

  TEST(FlowOnRanks, AQuadraticFlowIsExactOnHexahedraAndTetrahedra)
  {
    for (const char *cell_type : {"hypercube", "simplex"})
      {
        const std::string velocity = "[y^2, z^2, x^2]";
        const Summary summary =
          summarize(box + Settings{{"Dimension", "3"},
                                   {"Mesh/Cell type", cell_type},
                                   {"Mesh/Subdivisions", "2"},
                                   {"Boundary conditions/Dirichlet", "all: " + velocity},
                                   {"Objective/Desired state", velocity},
                                   {"Exact solution/State", velocity},
                                   {"Exact solution/Pressure", "2*(x + y + z)"}});
        EXPECT_LT(summary.levels.back().errors.state.value(), 1e-8) << cell_type;
        EXPECT_LT(summary.levels.back().errors.pressure.value(), 1e-6) << cell_type;
      }
  }

  TEST(FlowOnRanks, StokessIsCorrectedWithSteadyIterations)
  {
    ManufacturedFlow flow;
    flow.cost = 1e-4;
    flow.bound = 0.3;
    const Summary summary = summarize(
      flow.settings() + Settings{{"Mesh/Subdivisions", "8"}, {"Mesh/Refinement steps", "3"}});
    ASSERT_TRUE(summary.converged) << summary.message;
    for (const LevelSummary &level : summary.levels)
      {
        EXPECT_THAT(level.remarks, Not(::testing::ContainsRegex("directly|factorised")));
        EXPECT_LE(level.linear_iterations, 9 * level.linear_solves);
      }
  }

  TEST(Flow, TheCylinderHasTheBenchmarksDragAndFewIterationsThoughItsFarCellsAreCoarse)
  {
    const Summary summary =
      summarize(from_file("parameter_files/cylinder.prm") +
                Settings{{"Control/Lower bound", "0"}, {"Control/Upper bound", "0"}});
    ASSERT_TRUE(summary.converged) << summary.message;
    EXPECT_NEAR(500 * force_on(summary, "cylinder")[0], 5.58, 0.01);
    EXPECT_LE(summary.levels.back().linear_iterations, 6 * summary.levels.back().linear_solves);
  }

  TEST(Flow, StokessBoundOnTheAlgebraicErrorHolds)
  {
    ManufacturedFlow flow;
    flow.cost = 1e-5;
    flow.bound = 0.3;
    const Solved rough = solve(flow.settings() + Settings{{"Solver/Corrections per level", "1"}});
    const Solved exact = solve(flow.settings() + Settings{{"Solver/Tolerance", "1e-5"}});
    EXPECT_LE(control_distance(rough, exact),
              rough->result.summary.levels.back().algebraic_error.value());
  }

  TEST(Flow, TheCavityConvergesFromRestAtAReynoldsNumberOf400)
  {
    // Ghia, Ghia and Shin (1982) have -0.1148 and 0.0519 in the middle.
    const Summary summary = summarize(cavity + Settings{{"Mesh/Subdivisions", "8"},
                                                        {"Mesh/Refinement steps", "2"},
                                                        {"State equation/Viscosity", "1/400"},
                                                        {"Objective/Control cost", "1e6"},
                                                        {"Output/Probe points", "0.5, 0.5"}});
    ASSERT_TRUE(summary.converged) << summary.message;
    EXPECT_NEAR(summary.probes[0].state_components[0], -0.1148, 2e-3);
    EXPECT_NEAR(summary.probes[0].state_components[1], 0.0519, 2e-3);
  }

  TEST(Flow, ARunThatFindsNoSteadyOneSaysSo)
  {
    const Summary summary = summarize(
      cavity + Settings{{"State equation/Viscosity", "1e-7"}, {"Mesh/Refinement steps", "6"}});
    EXPECT_FALSE(summary.converged);
    EXPECT_THAT(summary.message, HasSubstr("No steady flow"));
    EXPECT_LE(summary.levels.size(), 3U);
  }

  TEST(FlowOnRanks, AControlledWallLetsNothingIntoAClosedBox)
  {
    // The target would have fluid enter through the top, but only its shear can be approached.
    const Settings lid = box + Settings{{"Control/Boundary", "top"},
                                        {"Objective/Desired state", "[0.1*y, -1]"},
                                        {"Output/Probe points", "0.5, 1"}};
    const Summary closed = summarize(lid);
    ASSERT_TRUE(closed.converged) << closed.message;
    EXPECT_GT(closed.objective, 0.5);
    EXPECT_LT(closed.objective, 0.5 + 0.01 / 6);
    EXPECT_NEAR(closed.probes[0].state_components[1], 0, 1e-3);
    EXPECT_LT(summarize(lid + Settings{{"Boundary conditions/Dirichlet", "others: 0"},
                                       {"Boundary conditions/Flux", "bottom: 0"}})
                .objective,
              0.2);
  }

  TEST(Flow, StaysAtRestWhereThePressureTakesUpTheForceOrTheTarget)
  {
    const Settings downwards = {{"Objective/Desired state", "[0, -1]"}};
    for (const auto &[settings, objective] :
         {std::pair(downwards, 0.5),
          {downwards + Settings{{"Control/Boundary", "top"}}, 0.5},
          {Settings{{"State equation/Source", "[0, -9.81]"}}, 0}})
      {
        const Summary summary = summarize(box + settings);
        ASSERT_TRUE(summary.converged) << summary.message;
        EXPECT_NEAR(summary.objective, objective, 1e-13);
        EXPECT_LT(summary.levels.back().control_norm, 1e-11);
        EXPECT_LT(summary.levels.back().newton_steps, 10U);
      }
  }

  TEST(Flow, TheRoundingOfAnExactStateStallsNoSolveInAClosedBox)
  {
    for (const char *subdivisions : {"3", "5", "7"})
      {
        const Summary summary = summarize(cavity + Settings{{"State equation/Model", "Stokes"},
                                                            {"Mesh/Subdivisions", subdivisions},
                                                            {"State equation/Viscosity", "1e-3"},
                                                            {"Objective/Weight", "0"}});
        for (const LevelSummary &level : summary.levels)
          EXPECT_THAT(level.remarks, IsEmpty()) << subdivisions;
      }
  }

  TEST(Flow, SensorsFindAnActuatorsForce)
  {
    const Settings stirred = box + Settings{{"Output/Probe points", "0.3, 0.6"}};
    const std::vector<double> reading =
      summarize(stirred +
                Settings{{"State equation/Source", "7*[y, -x]"}, {"Objective/Control cost", "1e9"}})
        .probes[0]
        .state_components;
    const Summary found =
      summarize(stirred + Settings{{"Control/Actuators", "stirrer: [y, -x]"},
                                   {"Objective/Weight", "0"},
                                   {"Objective/Control cost", "1e-12"},
                                   {"Objective/Observations",
                                    "0.3, 0.6: [" + format_exactly(reading[0]) + ", none]"}});
    EXPECT_NEAR(found.actuators[0].second, 7, 1e-2);
  }

  TEST(Flow, MistakesAreRefusedByKey)
  {
    for (const auto &[key, value, message] : std::vector<std::array<std::string, 3>>{
           {"Boundary conditions/Dirichlet", "left: [y*(1 - y), 0]; others: 0",
            "net flow of 0.167 into"},
           {"Discretization/Degree", "1", "at least 2"},
           {"State equation/Viscosity", "0", "positive"},
           {"State equation/Viscosity", "x - 0.5", "positive"},
           {"State equation/Source", "[0, 0, 1]", "2 components"},
           {"State equation/Diffusion", "2", "Model"},
           {"Solver/Linear solver", "algebraic multigrid", "pressure"}})
      EXPECT_THAT(refusal([&, key = key, value = value] {
                    summarize(box + Settings{{key, value}});
                  }),
                  ::testing::AllOf(HasSubstr(key), HasSubstr(message)));
    EXPECT_THAT(
      refusal([] {
        summarize(box + Settings{{"Control/Boundary", "top"}, {"Control/Lower bound", "0.1"}});
      }),
      ::testing::AllOf(HasSubstr("Lower bound"), HasSubstr("net flow")));
    EXPECT_THAT(summarize(box + Settings{{"Objective/Desired state", "[y, 0]"}}).warnings,
                IsEmpty());
  }
} // namespace mlcontrol::testing
