#include "support.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  TEST(Ranks, AllTogetherAgreeWithOneAloneOnRandomProblems)
  {
    const std::vector<Settings> variants = {{},
                                            {{"Solver/Method", "SQP"}},
                                            {{"Solver/Linear solver", "algebraic multigrid"}},
                                            {{"Solver/Linear solver", "domain decomposition"}},
                                            {{"Discretization/Engine", "deal.II"}}};
    for (unsigned int seed = 100; seed < 120; ++seed)
      {
        Random random(seed);
        const Settings problem = random_convex_problem(random) + variants[seed % variants.size()] +
                                 Settings{{"Objective/Control cost", "1e-4"}};
        const Summary together = summarize(problem);
        const Summary alone = summarize(problem, MPI_COMM_SELF);
        EXPECT_TRUE(together.converged) << seed;
        EXPECT_EQ(together.levels.back().nodes, alone.levels.back().nodes);
        EXPECT_NEAR(together.levels.back().control_norm, alone.levels.back().control_norm,
                    together.levels.back().algebraic_error.value() +
                      alone.levels.back().algebraic_error.value() +
                      1e-11 * alone.levels.back().control_norm)
          << seed;
      }
  }

  TEST(Ranks, LeaveASaddleAndWeighTheResidualsAsOneAloneDoes)
  {
    for (const Settings &variant : std::vector<Settings>{
           {},
           {{"State equation/Reaction", "(abs(x - 0.3) < 0.01)*1e3*state + 20*state*state_x"},
            {"Discretization/Degree", "2"},
            {"Mesh/Refinement steps", "1"}}})
      {
        const Settings problem =
          Settings{{"Mesh/Subdivisions", "4"},
                   {"Mesh/Refinement steps", "2"},
                   {"State equation/Reaction", "(abs(x - 0.3) < 0.01)*1e3*state"},
                   {"Objective/Domain term", "-30*state^2"},
                   {"Objective/Control cost", "1e-2"},
                   {"Control/Lower bound", "0"},
                   {"Control/Upper bound", "10"}} +
          variant;
        const Summary together = summarize(problem);
        const Summary alone = summarize(problem, MPI_COMM_SELF);
        EXPECT_LT(together.objective, 0);
        EXPECT_NEAR(together.objective / alone.objective, 1, 1e-4);
        EXPECT_NEAR(together.objective_error.value() / alone.objective_error.value(), 1, 1e-2);
        EXPECT_EQ(together.warnings.size(), alone.warnings.size());
      }
  }

  TEST(Ranks, EachHoldsAnEqualShareOfTheLastLevel)
  {
    for (const Settings &type : cell_types())
      {
        const Solved run =
          solve(type + Settings{{"Objective/Control cost", "1"},
                                {"Mesh/Subdivisions", "1"},
                                {"Mesh/Refinement steps", type[0].second == "2" ? "7" : "5"}});
        const Space &level = run->result.levels->finest();
        EXPECT_NEAR(static_cast<double>(level.n_local()) * level.ranks.size() / level.n_nodes(),
                    1.05, 0.15);
      }
  }
} // namespace mlcontrol::testing
