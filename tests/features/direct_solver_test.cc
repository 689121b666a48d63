// Factorisations in place of multigrid.

#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    const Settings factorized = {{"Solver/Linear solver", "direct"}};
  }

  TEST(LinearSolvers, TheDirectOneFindsTheOptimumThatMultigridFinds)
  {
    const std::vector<Settings> variants = {
      {},
      {{"Discretization/Engine", "deal.II"}},
      {{"Solver/Method", "semismooth Newton"}},
      {{"Solver/Method", "SQP"}, {"Discretization/Engine", "deal.II"}}};
    for (unsigned int seed = 0; seed < 8; ++seed)
      {
        Random random(seed);
        const Settings problem = random_convex_problem(random) + variants[seed % variants.size()];
        SCOPED_TRACE(describe(problem));
        const Solved direct = solve(problem + factorized);
        const Solved iterative = solve(problem);
        const LevelSummary &a = direct->result.summary.levels.back();
        const LevelSummary &b = iterative->result.summary.levels.back();
        EXPECT_TRUE(a.converged);
        EXPECT_LE(control_distance(direct, iterative),
                  a.algebraic_error.value() + b.algebraic_error.value() + 1e-13 * b.control_norm);
        EXPECT_LE(a.linear_iterations, 2 * a.linear_solves);
        EXPECT_LE(a.coupled_iterations, 2 * a.newton_steps);
      }
  }

  TEST(DirectSolver, ItServesEveryKindOfLevel)
  {
    const Settings common = {{"Mesh/Subdivisions", "4"},
                             {"Mesh/Refinement steps", "2"},
                             {"Objective/Desired state", "x*y"},
                             {"Objective/Control cost", "1e-4"},
                             {"Solver/Method", "semismooth Newton"},
                             {"Solver/Tolerance", "1e-5"}};
    for (const Settings &variant : std::vector<Settings>{
           {{"State equation/Convection", "[200, 50]"}},
           {{"State equation/Diffusion", "1 + state^2"}, {"Discretization/Degree", "2"}},
           {{"Control/Actuators", "a: x < 0.5; b: y"}},
           {{"Control/Boundary", "top"}},
           {{"State bounds/Upper bound", "0.2"}},
           {{"Mesh/Adaptivity/Enabled", "true"}},
           {{"Mesh/Subdivisions", "1"}},
           {{"Mesh/Subdivisions", "96"}, {"Mesh/Refinement steps", "0"}}})
      {
        const Summary run = summarize(common + variant + factorized);
        EXPECT_TRUE(run.converged) << describe(variant);
        EXPECT_NEAR(run.objective / summarize(common + variant).objective, 1, 1e-5)
          << describe(variant);
      }
  }

  TEST(DirectSolver, ItSolvesHelmholtzsEquation)
  {
    // The target is an eigenfunction, of the eigenvalue λ = 2π² - 2000.
    const double lambda = 2 * M_PI * M_PI - 2000;
    const double cost = 1e-6 * lambda * lambda;
    for (const char *engine : {"patches", "deal.II"})
      {
        const Summary run =
          summarize(factorized + Settings{{"Discretization/Engine", engine},
                                          {"State equation/Reaction", "-2000*state"},
                                          {"Objective/Desired state", "sin(pi*x)*sin(pi*y)"},
                                          {"Objective/Control cost", "1e-6"}});
        EXPECT_TRUE(run.converged) << run.message;
        EXPECT_NEAR(run.objective, cost / (1 + cost) / 8, 1e-6);
      }
  }

  TEST(DirectSolver, TheMemoryGuardCountsTheFactors)
  {
    const Settings cube = {{"Dimension", "3"}, {"Objective/Control cost", "1"}};
    const Settings small = cube + Settings{{"Mesh/Refinement steps", "2"}};
    EXPECT_GT(make_study(small + factorized)->estimated_bytes,
              2 * make_study(small)->estimated_bytes);
    EXPECT_THAT(refusal([&] {
                  make_study(cube + factorized + Settings{{"Mesh/Refinement steps", "7"}});
                }),
                ::testing::HasSubstr("Solver/Linear solver = direct"));
  }
} // namespace mlcontrol::testing
