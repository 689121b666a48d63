// Equations beyond -div(κ∇y) + φ(y), from parameters. The objectives are an independent solver's
// limits.

#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::HasSubstr;

    void expect_objective(const Settings &settings, const double objective, const double tolerance)
    {
      const Summary summary = summarize(settings);
      EXPECT_TRUE(summary.converged);
      EXPECT_THAT(summary.warnings, ::testing::IsEmpty());
      EXPECT_NEAR(summary.objective / objective, 1, tolerance);
    }

    /// y = sin(x + 2y), with the control held at 1.
    Settings transport(const std::string &diffusion)
    {
      return {{"Definitions", "e = " + diffusion + "; s = sin(x + 2*y); c = cos(x + 2*y)"},
              {"Mesh/Subdivisions", "4"},
              {"Mesh/Refinement steps", "2"},
              {"State equation/Diffusion", "e*(1 + x)"},
              {"State equation/Convection", "[1, 1 + x]"},
              {"State equation/Reaction", "state^3"},
              {"State equation/Source", "e*(5*(1 + x)*s - c) + (3 + 2*x)*c + s^3 - 1"},
              {"Boundary conditions/Dirichlet", "all: s"},
              {"Control/Lower bound", "1"},
              {"Control/Upper bound", "1"},
              {"Objective/Control cost", "1"},
              {"Exact solution/State", "s"}};
    }
  } // namespace

  TEST(Equations, AMatrixAsTheDiffusion)
  {
    expect_objective(from_file("tests/cases/fibres.prm"), 0.01190101, 1e-4);
  }

  TEST(Equations, ADiffusionThatDependsOnTheState)
  {
    expect_objective(from_file("tests/cases/quasilinear.prm"), 0.0062893, 1e-4);
  }

  TEST(Equations, ACostOfTheGradient)
  {
    expect_objective(from_file("tests/cases/gradient_tracking.prm"), 0.0396693, 1e-4);
  }

  TEST(Equations, TheAdjointOfAFlowHasItsBoundaryTerm)
  {
    expect_objective(from_file("tests/cases/outflow_control.prm"), 0.210393, 5e-4);
  }

  TEST(Equations, AVortex)
  {
    expect_objective(from_file("parameter_files/vortex.prm"), 0.0450252, 2e-4);
  }

  TEST(Equations, ADomainTermActsAsTheTrackingThatItSpellsOutOnPatchesToo)
  {
    const Settings problem = {{"Objective/Control cost", "1e-3"},
                              {"Control/Upper bound", "3"},
                              {"Mesh/Refinement steps", "2"}};
    const Summary spelt =
      summarize(problem + Settings{{"Objective/Weight", "0"},
                                   {"Objective/Domain term", "0.5*(state - x*y)^2"}});
    EXPECT_EQ(spelt.engine, "patches");
    EXPECT_NEAR(spelt.objective /
                  summarize(problem + Settings{{"Objective/Desired state", "x*y"}}).objective,
                1, 1e-9);
  }

  TEST(Equations, TheStabilisationKeepsTheOrderAtAnyPecletNumber)
  {
    for (const char *diffusion : {"1", "3e-3", "1e-9"})
      for (const auto &[type, degree] : {std::pair(0, 1), {0, 2}, {0, 3}, {1, 1}, {1, 2}})
        {
          const Settings problem = cell_types()[type] + transport(diffusion) +
                                   Settings{{"Discretization/Degree", std::to_string(degree)}};
          const Summary summary = summarize(problem);
          EXPECT_TRUE(summary.converged) << describe(problem);
          EXPECT_GT(summary.levels.back().orders.state.value(), degree + 0.45) << describe(problem);
        }
  }

  TEST(Equations, NothingOscillatesOutsideLayersThatNoLevelResolves)
  {
    std::vector<std::string> points;
    for (unsigned int i = 8; i <= 56; ++i)
      points.push_back(format_number(i / 64.) + ", " + format_number(0.3 + i / 128.));
    for (const Settings &variant : std::vector<Settings>{
           {}, {{"Mesh/Cell type", "simplex"}}, {{"Discretization/Degree", "2"}}})
      {
        const Summary summary = summarize(
          from_file("tests/cases/thin_layers.prm") + variant +
          Settings{{"Mesh/Refinement steps", "3"}, {"Output/Probe points", join(points, ";")}});
        EXPECT_TRUE(summary.converged);
        for (const ProbeSummary &probe : summary.probes)
          {
            EXPECT_NEAR(probe.state, probe.point[0] * probe.point[1], 0.02);
            EXPECT_NEAR(probe.control, (1 - probe.point[0]) * (1 - probe.point[1]), 0.02);
          }
      }
  }

  TEST(Equations, AControlOnAnInletIsMoreAccurateAtAHigherDegree)
  {
    // The control is from an independent solver in one dimension.
    const auto error = [](const char *degree, const char *n_steps) {
      const LevelSummary last =
        summarize({{"Mesh/Upper corner", "1, 0.1"},
                   {"Mesh/Subdivisions", "8, 2"},
                   {"Mesh/Refinement steps", n_steps},
                   {"Discretization/Degree", degree},
                   {"State equation/Diffusion", "0.6"},
                   {"State equation/Reaction", "5000*(state - 293)"},
                   {"State equation/Convection", "[4180, 0]"},
                   {"Boundary conditions/Flux", "left: 50*(293 - state); others: 0"},
                   {"Objective/Desired state", "320"},
                   {"Objective/Control cost", "1e-10"},
                   {"Control/Boundary", "left"},
                   {"Exact solution/Control", "2102.82824364"}})
          .levels.back();
      return *last.errors.control / last.control_norm;
    };
    const double linear = error("1", "3");
    EXPECT_LT(linear, 1e-2);
    EXPECT_LT(error("2", "2"), std::min(linear, 1e-4));
    EXPECT_LT(error("3", "1"), std::min(linear, 1e-4));
  }

  TEST(Equations, TransportInTheReactionActsAsTheSameConvection)
  {
    const Settings problem =
      from_file("tests/cases/thin_layers.prm") + Settings{{"Mesh/Refinement steps", "3"}};
    const Summary spelt =
      summarize(problem + Settings{{"State equation/Convection", "0"},
                                   {"State equation/Reaction", "(state_x + state_y)/sqrt(2)"}});
    const Summary plain = summarize(problem);
    EXPECT_NEAR(spelt.objective / plain.objective, 1, 1e-7);
    const auto iterations_per_solve = [](const Summary &run) {
      return static_cast<double>(run.levels.back().linear_iterations) /
             run.levels.back().linear_solves;
    };
    EXPECT_LE(iterations_per_solve(spelt), iterations_per_solve(plain) + 0.25);
  }

  TEST(Equations, BurgersShockIsStableAndQuickToSolve)
  {
    for (const char *degree : {"1", "2"})
      {
        // Ahead of the layer at the outlet, y y′ = 1 gives the state.
        const Summary summary =
          summarize({{"Mesh/Subdivisions", "4"},
                     {"Mesh/Refinement steps", "3"},
                     {"Discretization/Degree", degree},
                     {"State equation/Diffusion", "1e-4"},
                     {"State equation/Reaction", "state*state_x"},
                     {"State equation/Source", "1"},
                     {"Boundary conditions/Dirichlet", "left: 1; right: 0"},
                     {"Boundary conditions/Flux", "others: 0"},
                     {"Objective/Weight", "x < 0.75"},
                     {"Objective/Desired state", "sqrt(1 + 2*x)"},
                     {"Objective/Control cost", "0.1"},
                     {"Output/Probe points", "0.5, 0.5; 0.53125, 0.5; 0.75, 0.3"}});
        EXPECT_TRUE(summary.converged) << summary.message;
        for (const ProbeSummary &probe : summary.probes)
          EXPECT_NEAR(probe.state, std::sqrt(1 + 2 * probe.point[0]), 1e-3) << degree;
        EXPECT_LE(summary.levels.back().linear_iterations,
                  10 * summary.levels.back().linear_solves);
      }
  }

  TEST(Equations, TheSmootherStaysStableAlongLongStreamlines)
  {
    const Summary summary = summarize(from_file("tests/cases/thin_layers.prm") +
                                      Settings{{"Mesh/Refinement steps", "5"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_LE(summary.levels.back().linear_iterations, 8 * summary.levels.back().linear_solves);
  }

  TEST(Equations, AllMethodsAndLinearSolversAgreeWithAllTermsAtOnce)
  {
    const Settings problem = {{"Mesh/Subdivisions", "4"},
                              {"Mesh/Refinement steps", "3"},
                              {"State equation/Diffusion", "0.02*[[1 + state^2, 0.2], [0.2, 1]]"},
                              {"State equation/Convection", "[2 - y, x]"},
                              {"State equation/Reaction", "state + 0.1*state*state_y"},
                              {"Boundary conditions/Dirichlet", "left, bottom: 0"},
                              {"Boundary conditions/Flux", "others: 0"},
                              {"Objective/Desired state", "x*y"},
                              {"Objective/Domain term", "0.01*state_x^2"},
                              {"Objective/Control cost", "0.02"},
                              {"Control/Upper bound", "1"},
                              {"Solver/Tolerance", "0.01"}};
    const double reference = summarize(problem).objective;
    for (const Settings &variant :
         std::vector<Settings>{{{"Solver/Method", "semismooth Newton"}},
                               {{"Solver/Method", "SQP"}},
                               {{"Solver/Method", "projected gradient"}},
                               {{"Solver/Linear solver", "algebraic multigrid"}},
                               {{"Solver/Linear solver", "domain decomposition"}}})
      expect_objective(problem + variant, reference, 1e-5);
    expect_objective(
      problem + Settings{{"Mesh/Adaptivity/Enabled", "true"}, {"Mesh/Refinement steps", "12"}},
      reference, 5e-3);
  }

  TEST(Equations, TheBoundIsNeverBelowTheDistanceToTheOptimumWithARandomFlow)
  {
    for (unsigned int seed = 300; seed < 312; ++seed)
      {
        Random random(seed);
        const std::string first = random.number(-1, 1);
        const std::string second = random.number(-1, 1);
        const double speed = std::pow(10, random.between(0, 4));
        const double cost = std::pow(10, random.between(-3, 0)) / speed;
        const Settings problem =
          cell_types()[seed % 2] +
          Settings{{"Mesh/Subdivisions", "4"},
                   {"Mesh/Refinement steps", "3"},
                   {"State equation/Convection",
                    format_number(speed) + "*[" + join({first + " + y", second + " - x"}) + "]"},
                   {"Objective/Desired state", "sin(3*x)*y"},
                   {"Objective/Control cost", format_number(cost / speed)},
                   {"Control/Upper bound", format_number(speed)},
                   {"Solver/Corrections per level", "2"}};
        const Solved run = solve(problem);
        const Solved optimum = solve(
          problem + Settings{{"Solver/Method", "semismooth Newton"}, {"Solver/Tolerance", "1e-6"}});
        ASSERT_TRUE(optimum->result.summary.converged) << describe(problem);
        EXPECT_LE(control_distance(run, optimum),
                  run->result.summary.levels.back().algebraic_error.value() +
                    optimum->result.summary.levels.back().algebraic_error.value())
          << describe(problem);
      }
  }

  TEST(Equations, TheEstimateVanishesForAStateThatTheElementsHold)
  {
    const Solved run = solve({{"Mesh/Adaptivity/Enabled", "true"},
                              {"Mesh/Subdivisions", "2"},
                              {"Mesh/Refinement steps", "4"},
                              {"Discretization/Degree", "2"},
                              {"State equation/Diffusion", "[[2 + state, 1], [1, 3]]"},
                              {"State equation/Convection", "[y, 1]"},
                              {"State equation/Source", "y + 2 - 1 - 1"},
                              {"Boundary conditions/Dirichlet", "others: x + 2*y"},
                              {"Boundary conditions/Flux", "right: 4 + state"},
                              {"Control/Lower bound", "1"},
                              {"Control/Upper bound", "1"},
                              {"Objective/Control cost", "1"},
                              {"Solver/Tolerance", "1e-6"}});
    EXPECT_LT(run->result.estimate->state, 1e-8);
    EXPECT_GT(run->result.estimate->adjoint, 1e-4);
  }

  TEST(Equations, ADiffusionThatEndsUpNegativeGetsAWarning)
  {
    const Summary summary = summarize({{"Mesh/Subdivisions", "2"},
                                       {"Mesh/Refinement steps", "0"},
                                       {"State equation/Diffusion", "1 - state"},
                                       {"Boundary conditions/Dirichlet", "all: 2"},
                                       {"Objective/Desired state", "2"},
                                       {"Objective/Control cost", "1"}});
    EXPECT_THAT(summary.warnings,
                ::testing::ElementsAre(AllOf(HasSubstr("Diffusion"), HasSubstr("not elliptic"))));
  }

  TEST(Equations, MistakesAreRefusedByKeyAndPlace)
  {
    const std::vector<std::array<std::string, 3>> mistakes = {
      {"State equation/Diffusion", "[[1, 2], [2, 1]]",
       "positive definite, but is not at the point ("},
      {"State equation/Diffusion", "[[1, x > 0.9], [0, 2]]",
       "symmetric, but is not at the point (0.9"},
      {"State equation/Diffusion", "[[1, 0, 0], [0, 1, 0], [0, 0, 1]]", "2 by 2"},
      {"State equation/Diffusion", "[1, 2]", "a vector of length 2"},
      {"State equation/Diffusion", "-1 - state^2", "for any state tried at the point ("},
      {"State equation/Convection", "[1, 2, 3]", "length 2"},
      {"State equation/Convection", "[0,5, 1]", "length 3"},
      {"State equation/Convection", "1", "such as [1, 0]"},
      {"State equation/Convection", "[state, 0]", "cannot depend"},
      {"State equation/Convection", "[log(x - 0.5), 0]", "not finite at the point ("},
      {"State equation/Source", "[1, 2]", "must be a number"},
      {"State equation/Source", "state_x", "cannot depend"},
      {"Objective/Domain term", "(y - 1)^2", "'state'"},
      {"Objective/Domain term", "sqrt(-1 - state_x^2)", "not finite"},
      {"Boundary conditions/Flux", "all: -state - state_x", "not its gradient"}};
    for (const std::array<std::string, 3> &mistake : mistakes)
      EXPECT_THAT(refusal([&] {
                    solve({{"Objective/Control cost", "1"},
                           {"Mesh/Refinement steps", "0"},
                           {mistake[0], mistake[1]}});
                  }),
                  AllOf(HasSubstr(mistake[0]), HasSubstr(mistake[2])));

    for (const auto &[key, value] : Settings{{"State equation/Convection", "[1, 0]"},
                                             {"State equation/Diffusion", "1 + state^2"},
                                             {"Objective/Domain term", "state_x^2"}})
      {
        const Settings problem = {
          {"Objective/Control cost", "1"}, {"Discretization/Engine", "patches"}, {key, value}};
        EXPECT_THAT(refusal([&] { make_study(problem); }), HasSubstr(split(key, '/').back()));
      }
  }
} // namespace mlcontrol::testing
