// The stages from an easy problem to a hard one.

#include "optimize/policy/continuation.h"

#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  TEST(Continuation, OnlyASmallCostBeginsWithAnEasierOne)
  {
    for (const auto &[relative_cost, difficulty] :
         {std::pair(10., 1.), {0.01, 1.}, {0.005, 0.05}, {1e-9, 1e-8}})
      EXPECT_DOUBLE_EQ(first_stage_of_cost(relative_cost).difficulty, difficulty);
  }

  TEST(Continuation, TheStagesFollowFromWhichWereSolved)
  {
    struct Row
    {
      /// A + for each stage that is solved, and a - for each that is not.
      std::string outcomes;
      std::vector<double> difficulties;
    };
    for (const Row &row : std::vector<Row>{{"+", {1}},
                                           {"++++", {1e-4, 3e-3, 9e-2, 1}},
                                           {"++", {0.031, 1}},
                                           {"+-++", {1. / 16, 1, 0.25, 1}},
                                           {"-+++", {1, 0.01, 0.3, 1}},
                                           {"---", {1, 1e-2, 1e-4}},
                                           {"+---", {1. / 16, 1, 0.25, 0.125}}})
      {
        std::vector<double> tried;
        for (std::optional stage = Stage{row.difficulties[0]}; stage;
             stage = next_stage(*stage, row.outcomes.at(tried.size() - 1) == '+'))
          tried.push_back(stage->difficulty);
        EXPECT_THAT(tried, ::testing::Pointwise(::testing::DoubleEq(), row.difficulties))
          << row.outcomes;
      }
  }

  TEST(Continuation, ItNeverGoesBehindASolvedStageOrBeyondTheLast)
  {
    for (unsigned int seed = 0; seed < 500; ++seed)
      {
        Random random(seed);
        unsigned int n_stages = 0;
        for (std::optional stage = first_stage_of_cost(std::pow(10, random.between(-12, 0))); stage;
             stage = next_stage(*stage, random.chance(0.8)))
          {
            ASSERT_GT(stage->difficulty, stage->solved) << seed;
            ASSERT_LE(stage->difficulty, 1) << seed;
            ASSERT_LT(++n_stages, 40) << seed;
          }
      }
  }
} // namespace mlcontrol::testing
