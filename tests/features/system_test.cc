// Systems in the parameter file.

#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::Contains;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    const Settings two_names = {{"Mesh/Subdivisions", "4"},
                                {"Mesh/Refinement steps", "1"},
                                {"State equation/Components", "prey, predator"},
                                {"Objective/Control cost", "1e-3"}};

    const Settings elastic_block = {{"Mesh/Subdivisions", "2"},
                                    {"Mesh/Refinement steps", "1"},
                                    {"State equation/Model", "elasticity"},
                                    {"Objective/Control cost", "1"}};

    std::string why_refused(const Settings &settings)
    {
      return refusal([&] { summarize(settings); });
    }

    double iterations_per_solve(const LevelSummary &level)
    {
      return static_cast<double>(level.linear_iterations) / level.linear_solves;
    }

    /// A heat source bends a strip. The displacement counts in one unit, and the temperature in
    /// another.
    Settings heated_strip(const double length, const double temperature)
    {
      return {{"Definitions",
               "L = " + format_exactly(length) + "; T = " + format_exactly(temperature) +
                 "; shear = 8e10*L*(dx_y + dy_x); pressure = 1.2e11*L*(dx_x + dy_y) - 6e6*T*heat"},
              {"Mesh/Upper corner", "0.2, 0.05"},
              {"Mesh/Subdivisions", "8, 2"},
              {"Mesh/Refinement steps", "3"},
              {"State equation/Components", "dx, dy, heat"},
              {"State equation/Flux", "[[pressure + 1.6e11*L*dx_x, shear], [shear, pressure + "
                                      "1.6e11*L*dy_y], 50*T*[heat_x, heat_y]]"},
              {"Boundary conditions/Dirichlet", "left: 0"},
              {"Boundary conditions/Flux", "others: [0, 0, -500*T*heat]"},
              {"Objective/Desired state", "[0, 2e-5/L*(x/0.2)^2, 0]"},
              {"Objective/Weight", "[0, L^2, 0]"},
              {"Objective/Control cost", "1e-23"},
              {"Control/Region", "[0, 0, 1]"},
              {"Control/Lower bound", "0"},
              {"Output/Probe points", "0.2, 0"}};
    }

    /// The last level is above the robust cycle's coarse level.
    void expect_steady_iterations(const Settings &settings, const double most)
    {
      const Summary summary = summarize(settings);
      ASSERT_TRUE(summary.converged) << summary.message;
      EXPECT_THAT(summary.levels.back().remarks, HasSubstr("robust multigrid"));
      EXPECT_LE(iterations_per_solve(summary.levels.back()), most);
    }
  } // namespace

  TEST(Systems, TheUnitOfAComponentChangesNeitherTheAnswerNorTheIterations)
  {
    const Summary plain = summarize(heated_strip(1, 1));
    EXPECT_LE(iterations_per_solve(plain.levels.back()), 8);
    for (const auto &[length, temperature] : {std::pair(1e-6, 1.), {1e3, 1e-5}})
      {
        const Summary other = summarize(heated_strip(length, temperature));
        EXPECT_NEAR(other.objective / plain.objective, 1, 1e-6);
        EXPECT_NEAR(*other.levels.back().discretization_error /
                      *plain.levels.back().discretization_error,
                    1, 1e-3);
        EXPECT_NEAR(other.levels.back().linear_iterations, plain.levels.back().linear_iterations,
                    1);
        EXPECT_NEAR(length * other.probes[0].state_components[1] /
                      plain.probes[0].state_components[1],
                    1, 1e-5);
        EXPECT_NEAR(temperature * other.probes[0].state_components[2] /
                      plain.probes[0].state_components[2],
                    1, 1e-5);
      }
  }

  TEST(Systems, UncoupledOnesOfAnySizesAddUpToTheirOwnProblems)
  {
    const Settings common = {{"Mesh/Subdivisions", "4"},
                             {"Mesh/Refinement steps", "2"},
                             {"Objective/Control cost", "1e-3"},
                             {"Solver/Tolerance", "1e-3"},
                             {"Control/Upper bound", "2"}};
    const Summary first = summarize(common + Settings{{"Objective/Desired state", "x"},
                                                      {"Objective/Observations", "0.3, 0.4: 0.1"}});
    const Summary second = summarize(common + Settings{{"Objective/Desired state", "-y"}});
    const Summary both =
      summarize(common + Settings{{"State equation/Components", "large, small"},
                                  {"State equation/Diffusion", "[1, 1e9]"},
                                  {"Objective/Desired state", "[x, -1e-9*y]"},
                                  {"Objective/Weight", "[1, 1e18]"},
                                  {"Objective/Observations", "0.3, 0.4: [0.1, none]"}});
    EXPECT_NEAR(both.objective / (first.objective + second.objective), 1, 1e-7);
    EXPECT_NEAR(both.observations[0].residual[0], first.observations[0].residual[0], 1e-6);
  }

  TEST(Systems, TheVoltageOfAnInsulatedElectrodeIsADirichletControlOfOneComponent)
  {
    // The potential is u x and the heat u² (x - x²/2), so that u² = 1 - 15α/4.
    const Summary summary =
      summarize({{"Mesh/Subdivisions", "2"},
                 {"Mesh/Refinement steps", "1"},
                 {"Discretization/Degree", "2"},
                 {"State equation/Components", "potential, heat"},
                 {"State equation/Reaction", "[0, -potential_x^2 - potential_y^2]"},
                 {"Boundary conditions/Dirichlet", "left: 0; right: [0, none]"},
                 {"Boundary conditions/Flux", "others: 0"},
                 {"Objective/Desired state", "[0, x - x^2/2]"},
                 {"Objective/Weight", "[0, 1]"},
                 {"Objective/Control cost", "0.04"},
                 {"Control/Boundary", "right"},
                 {"Control/Actuators", "voltage: [1, 0]"},
                 {"Control/Lower bound", "0"}});
    EXPECT_NEAR(summary.actuators[0].second, std::sqrt(0.85), 1e-4);
  }

  TEST(Systems, ATableOfSensorsHasAColumnForAnyComponent)
  {
    const Scratch folder;
    const auto objective = [](const std::string &observations) {
      return summarize(two_names + Settings{{"Objective/Observations", observations}}).objective;
    };
    EXPECT_EQ(objective(folder.write("both.csv", "predator,x,y,prey\n2,0.3,0.4,1\n,0.6,0.5,3\n")),
              objective("0.3, 0.4: [1, 2]; 0.6, 0.5: [3, none]"));
    EXPECT_EQ(objective(folder.write("one.csv", "x;y;Predator [1/m2]\n0,3;0,4;2\n")),
              objective("0.3, 0.4: [none, 2]"));
  }

  TEST(Systems, MistakesAreRefusedByKeyAndComponent)
  {
    for (const auto &[key, value, message] : std::vector<std::array<std::string, 3>>{
           {"State equation/Diffusion", "[1, 2, 3]", "2 components (prey, predator)"},
           {"State equation/Diffusion", "[1, x - 0.5]", "Diffusion, predator: it must be positive"},
           {"State equation/Diffusion", "[-1 - prey^2, 1]", "Diffusion, prey: it must be positive"},
           {"State equation/Diffusion", "[[1, 0], [0, 1]]", "State equation/Flux"},
           {"State equation/Flux", "[prey_x, predator_x]", "a matrix of 2 by 2"},
           {"State equation/Flux", "[[prey, 0], [0, 1]]", "not elliptic"},
           {"State equation/Reaction", "prey", "must be a vector"},
           {"State equation/Components", "prey, prey", "taken"},
           {"State equation/Components", "prey, x", "taken"},
           {"State equation/Components", "prey predator", "not a name"},
           {"State equation/Young modulus", "2", "not elasticity"},
           {"Boundary conditions/Dirichlet", "all: [0, none]",
            "no condition is given for predator"},
           {"Boundary conditions/Flux", "all: [-prey, 0]", "singular for predator"}})
      EXPECT_THAT(why_refused(two_names + Settings{{key, value}}), HasSubstr(message)) << value;
    EXPECT_THAT(summarize(two_names + Settings{{"Mesh/Coordinates", "axisymmetric"}}).warnings,
                Contains(HasSubstr("hoop terms")));
  }

  TEST(Elasticity, ATubeUnderPressureHasLamesDisplacement)
  {
    const Summary summary = summarize(
      elastic_block + Settings{{"Definitions", "radial = 1.3/3*(0.4*x + 4/x)"},
                               {"Mesh/Coordinates", "axisymmetric"},
                               {"Mesh/Lower corner", "1, 0"},
                               {"Mesh/Upper corner", "2, 1"},
                               {"Mesh/Refinement steps", "2"},
                               {"Discretization/Degree", "2"},
                               {"Boundary conditions/Dirichlet", "bottom, top: [none, 0]"},
                               {"Boundary conditions/Flux", "left: [1, 0]; others: 0"},
                               {"Objective/Desired state", "[radial, 0]"},
                               {"Exact solution/State", "[radial, 0]"}});
    EXPECT_GT(summary.levels.back().orders.state.value(), 2.8);
    EXPECT_LT(summary.levels.back().errors.state.value(), 3e-4);
    EXPECT_THAT(summary.warnings, IsEmpty());
  }

  TEST(Elasticity, ABarStretchesAndThinsByItsModuli)
  {
    for (const auto &[mesh, supports, pull, shape] :
         std::vector<std::tuple<Settings, std::string, std::string, std::string>>{
           {{{"Dimension", "3"}},
            "left: [0, none, none]; front: [none, 0, none]; bottom: [none, none, 0]",
            "[0, 0, 1e8]",
            "5e-4*[-0.3*x, -0.3*y, z]"},
           {{{"Mesh/Coordinates", "axisymmetric"}},
            "bottom: [none, 0]",
            "[0, 1e8]",
            "5e-4*[-0.3*x, y]"}})
      {
        const Summary summary =
          summarize(elastic_block + mesh +
                    Settings{{"State equation/Young modulus", "2e11"},
                             {"Boundary conditions/Dirichlet", supports},
                             {"Boundary conditions/Flux", "top: " + pull + "; others: 0"},
                             {"Objective/Desired state", shape},
                             {"Exact solution/State", shape}});
        EXPECT_LT(summary.levels.back().errors.state.value(), 1e-10);
      }
  }

  TEST(Elasticity, ABodyThatIsFreeToMoveOrTurnIsRefused)
  {
    const auto held_by = [](const std::string &dim, const std::string &supports,
                            const std::string &springs = "0") {
      return why_refused(elastic_block +
                         Settings{{"Dimension", dim},
                                  {"Boundary conditions/Dirichlet", supports},
                                  {"Boundary conditions/Flux", "others: " + springs}});
    };
    EXPECT_THAT(held_by("2", "left: [0, none]"), HasSubstr("free to move along y"));
    EXPECT_THAT(held_by("2", "right: [none, 0]; bottom: [0, none]"),
                HasSubstr("free to turn about the point (1, 0)"));
    EXPECT_THAT(held_by("3", "left: [none, 0, none]; front: [0, none, none]; top: [none, none, 0]"),
                HasSubstr("free to turn about an axis along (0, 0, 1)"));
    EXPECT_EQ(held_by("2", "left: [0, none]; bottom: [none, 0]"), "accepted");
    EXPECT_EQ(held_by("2", "", "-state"), "accepted");
  }

  TEST(Elasticity, WhatItCannotDoIsNamed)
  {
    for (const auto &[key, value] : Settings{{"State equation/Poisson ratio", "0.5"},
                                             {"State equation/Poisson ratio", "x - 1.5"},
                                             {"State equation/Young modulus", "0"},
                                             {"State equation/Diffusion", "2"},
                                             {"State equation/Convection", "[1, 0]"},
                                             {"State equation/Components", "a, b, c"},
                                             {"Control/Acts on", "diffusion"}})
      EXPECT_THAT(why_refused(elastic_block + Settings{{key, value}}), HasSubstr(key + ":"));
    EXPECT_THAT(
      summarize(elastic_block + Settings{{"State equation/Poisson ratio", "0.495"}}).warnings,
      Contains(AllOf(HasSubstr("lock"), HasSubstr("Degree"))));
  }

  TEST(HardSystems, RubberConverges)
  {
    expect_steady_iterations({{"Mesh/Subdivisions", "5"},
                              {"Mesh/Refinement steps", "3"},
                              {"Discretization/Degree", "2"},
                              {"State equation/Model", "elasticity"},
                              {"State equation/Poisson ratio", "0.4999"},
                              {"Objective/Desired state", "[y - 0.5, 0.5 - x]"},
                              {"Objective/Control cost", "1e-2"}},
                             8);
  }

  TEST(HardSystems, AClampedPlateConverges)
  {
    expect_steady_iterations({{"Mesh/Subdivisions", "9"},
                              {"Mesh/Refinement steps", "3"},
                              {"State equation/Components", "w, m"},
                              {"State equation/Flux", "[[m_x, m_y], [w_x, w_y]]"},
                              {"State equation/Reaction", "[0, -m]"},
                              {"Boundary conditions/Dirichlet", "all: [0, none]"},
                              {"Boundary conditions/Flux", "all: [none, 0]"},
                              {"Objective/Desired state", "[x, 0]"},
                              {"Objective/Weight", "[1, 0]"},
                              {"Objective/Control cost", "1e-5"},
                              {"Control/Region", "[1, 0]"}},
                             8);
  }

  TEST(HardSystems, AStrongCouplingConverges)
  {
    for (const char *reaction :
         {"[1e6*(prey - predator), 1e6*(predator - prey)]", "[1e6*predator, -1e6*prey]"})
      {
        const Summary summary =
          summarize(two_names + Settings{{"Mesh/Subdivisions", "9"},
                                         {"Mesh/Refinement steps", "3"},
                                         {"State equation/Reaction", reaction},
                                         {"Objective/Desired state", "[x, y]"}});
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_LE(iterations_per_solve(summary.levels.back()), 8) << reaction;
      }
  }

  TEST(HardSystems, HelmholtzsEquationConvergesWithOneComponentOrTwo)
  {
    const Settings mesh = {{"Mesh/Subdivisions", "24"},
                           {"Mesh/Refinement steps", "2"},
                           {"Objective/Control cost", "1e-2"}};
    expect_steady_iterations(mesh + Settings{{"State equation/Reaction", "-600*state"},
                                             {"Objective/Desired state", "x*y"}},
                             8);

    // Walls that absorb the waves leave the ordinary cycle fit.
    const Summary absorbed =
      summarize(mesh + Settings{{"State equation/Components", "re, im"},
                                {"State equation/Reaction", "-625*state"},
                                {"Boundary conditions/Flux", "all: 25*[-im, re]"},
                                {"Objective/Desired state", "[x*y, 0]"}});
    EXPECT_TRUE(absorbed.converged) << absorbed.message;
    EXPECT_LE(iterations_per_solve(absorbed.levels.back()), 8);
  }

  TEST(HardSystems, WhatNoCycleSolvesIsFactorised)
  {
    const Summary summary = summarize({{"Mesh/Subdivisions", "12"},
                                       {"Mesh/Refinement steps", "3"},
                                       {"State equation/Reaction", "-4e4*state"},
                                       {"Objective/Desired state", "x"},
                                       {"Objective/Control cost", "1"}});
    EXPECT_TRUE(summary.converged) << summary.message;
    EXPECT_THAT(summary.levels.back().remarks, HasSubstr("factorised"));
  }
} // namespace mlcontrol::testing
