#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    /// The same cells as they come, and by refinement of a small mesh.
    Settings as_given(const Settings &type)
    {
      return type + Settings{{"Mesh/Subdivisions", type[0].second == "2" ? "96" : "14"},
                             {"Mesh/Refinement steps", "0"}};
    }

    Settings by_refinement(const Settings &type)
    {
      return type + Settings{{"Mesh/Subdivisions", type[0].second == "2" ? "12" : "7"},
                             {"Mesh/Refinement steps", type[0].second == "2" ? "3" : "1"},
                             {"Solver/Tolerance", "1e-5"}};
    }

    const Settings bounded = {{"Objective/Desired state", "x*y"},
                              {"Objective/Control cost", "1e-4"},
                              {"Control/Lower bound", "0"},
                              {"Control/Upper bound", "30"}};

    double iterations_a_solve(const LevelSummary &level)
    {
      return static_cast<double>(level.linear_iterations) / level.linear_solves;
    }
  } // namespace

  TEST(Aggregation, TheBoundHoldsOnRandomProblemsOnLargeMeshes)
  {
    for (unsigned int seed = 300; seed < 308; ++seed)
      {
        Random random(seed);
        Settings problem = random_convex_problem(random);
        problem = problem + as_given({problem[0], problem[1]}) +
                  Settings{{"Objective/Control cost", seed % 2 == 0 ? "1e-2" : "1e-5"},
                           {"Discretization/Engine", seed % 4 == 3 ? "deal.II" : "patches"}};
        const Solved run = solve(problem);
        const Solved tight = solve(
          problem + Settings{{"Solver/Method", "semismooth Newton"}, {"Solver/Tolerance", "1e-5"}});
        const LevelSummary &level = run->result.summary.levels.back();
        EXPECT_TRUE(level.converged) << describe(problem);
        EXPECT_LE(control_distance(run, tight),
                  level.algebraic_error.value() +
                    tight->result.summary.levels.back().algebraic_error.value() +
                    1e-12 * level.control_norm)
          << describe(problem);
      }
  }

  TEST(Aggregation, ALargeMeshHasASmallCoarseSpaceAndTheAnswerOfARefinedOne)
  {
    for (unsigned int i = 0; i < 3; ++i)
      {
        const Settings &type = cell_types()[i];
        const Settings dear = bounded + Settings{{"Objective/Control cost", "1e-2"}};
        const LevelSummary level = summarize(as_given(type) + dear).levels.back();
        EXPECT_TRUE(level.converged);
        EXPECT_LT(level.coarse_dimension, level.nodes / 4) << describe(type);
        EXPECT_LT(iterations_a_solve(level), 12);
        EXPECT_NEAR(level.objective, summarize(by_refinement(type) + dear).objective,
                    1e-6 * level.objective);
      }
  }

  TEST(Aggregation, RefinementOnTopOfALargeMeshTakesFewCorrections)
  {
    const Summary run =
      summarize(as_given(cell_types()[1]) + bounded + Settings{{"Mesh/Refinement steps", "1"}});
    EXPECT_TRUE(run.converged);
    EXPECT_LE(run.levels.back().corrections, 2U);
    EXPECT_LT(run.levels.back().coarse_dimension, 3000U);
    EXPECT_LT(iterations_a_solve(run.levels.back()), 5);
  }

  TEST(Aggregation, ItServesNonlinearEquationsHigherDegreesAndAllMethods)
  {
    const Settings &type = cell_types()[0];
    for (const Settings &variant :
         std::vector<Settings>{{{"State equation/Reaction", "state^3"}},
                               {{"State equation/Diffusion", "1 + state^2"}},
                               {{"State equation/Diffusion", "[[2, 1], [1, 2]]"}},
                               {{"Solver/Method", "SQP"}},
                               {{"Solver/Linear solver", "domain decomposition"}},
                               {{"Objective/Control cost", "1e-8"}}})
      {
        const Summary run = summarize(as_given(type) + bounded + variant);
        EXPECT_TRUE(run.converged) << describe(variant);
        EXPECT_NEAR(run.objective, summarize(by_refinement(type) + bounded + variant).objective,
                    1e-6 * run.objective)
          << describe(variant);
      }
  }

  TEST(Aggregation, ASingleLevelSaysThatItsErrorIsUnknown)
  {
    EXPECT_THAT(make_study(as_given(cell_types()[0]) + bounded)->remarks.notices,
                ::testing::Contains(HasSubstr("Refinement steps = 1")));
  }

  TEST(Aggregation, ItTakesOverOnStretchedCellsAndAtAHighContrast)
  {
    const Settings beam = {{"Mesh/Upper corner", "1, 0.001"},
                           {"Objective/Desired state", "sin(3*x) + 100*y"},
                           {"State equation/Source", "sin(40*x)"},
                           {"Boundary conditions/Dirichlet", "left, right: 0"},
                           {"Boundary conditions/Flux", "top: 1e-3*sin(30*x); others: 0"}};
    const Settings grains = {
      {"State equation/Diffusion", "if(sin(9*pi*x)*sin(9*pi*y) > 0.5, 1e6, 1)"}};
    for (const Settings &hard : {beam, grains})
      for (const char *engine : {"patches", "deal.II"})
        for (const char *method : {"multilevel correction", "semismooth Newton"})
          {
            const Settings problem =
              bounded + hard +
              Settings{{"Discretization/Engine", engine}, {"Solver/Method", method}};
            const LevelSummary level = summarize(problem).levels.back();
            EXPECT_TRUE(level.converged) << describe(problem);
            EXPECT_THAT(level.remarks, HasSubstr("algebraic multigrid")) << describe(problem);
            EXPECT_LT(iterations_a_solve(level), 25) << describe(problem);
            EXPECT_LE(level.coupled_iterations, 60 * level.newton_steps) << describe(problem);
          }
    EXPECT_EQ(summarize(bounded).levels.back().remarks, "");
  }
} // namespace mlcontrol::testing
