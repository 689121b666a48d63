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
