// Problems with several stationary points.

#include "output/console.h"
#include "support.h"

#include <gmock/gmock.h>

#include <sstream>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    /// Allen and Cahn's equation in an insulated box. With a dear control the state is near 0 or
    /// ±1.
    Settings double_well(const double desired)
    {
      return {{"Mesh/Refinement steps", "3"},
              {"State equation/Reaction", "state^3 - state"},
              {"Boundary conditions/Flux", "all: 0"},
              {"Objective/Desired state", std::to_string(desired)},
              {"Objective/Control cost", "100"}};
    }

    /// Its optima are constant, and the control is then y³ - y. This is the best one near a state.
    double least_objective(const double desired, const double near)
    {
      double least = std::numeric_limits<double>::infinity();
      for (int i = -20000; i <= 20000; ++i)
        {
          const double y = near + 1e-5 * i;
          least = std::min(least, std::pow(y - desired, 2) / 2 + 50 * std::pow(y * y * y - y, 2));
        }
      return least;
    }
  } // namespace

  TEST(Branches, TheBestOfTheNaturalStartsIsFollowedAndTheRunSaysSo)
  {
    Random random(12);
    for (const Settings &variant : std::vector<Settings>{{},
                                                         {{"Mesh/Cell type", "simplex"}},
                                                         {{"Discretization/Degree", "2"}},
                                                         {{"Mesh/Subdivisions", "20"}},
                                                         {{"Solver/Method", "SQP"}},
                                                         {{"Solver/Method", "projected gradient"}}})
      {
        const double sign = random.between(-1, 1) > 0 ? 1 : -1;
        const double desired = sign * random.between(0.7, 1.5);
        SCOPED_TRACE(describe(double_well(desired) + variant));
        const Summary summary = summarize(double_well(desired) + variant);
        EXPECT_TRUE(summary.converged);
        EXPECT_NEAR(summary.objective, least_objective(desired, sign), 1e-6);
        EXPECT_THAT(summary.warnings, ElementsAre(AllOf(HasSubstr("several stationary points"),
                                                        HasSubstr("Solver/Initial state"))));
      }
  }

  TEST(Branches, AnInitialStateChoosesEvenAWorseOne)
  {
    for (const double start : {-1., 0., 1.})
      {
        const Summary summary = summarize(
          double_well(0.8) + Settings{{"Solver/Initial state", std::to_string(start) + " + x/10"}});
        EXPECT_TRUE(summary.converged);
        EXPECT_NEAR(summary.objective, least_objective(0.8, start), 1e-6) << start;
        EXPECT_THAT(summary.warnings, IsEmpty());
      }
  }

  TEST(Branches, AMonotoneEquationGetsNoWarning)
  {
    for (const char *reaction : {"state^3 + state", "exp(state) - 1", "sinh(state)"})
      EXPECT_THAT(
        summarize(double_well(0.8) + Settings{{"State equation/Reaction", reaction}}).warnings,
        IsEmpty());
  }

  TEST(Branches, AStateWithANegativeDiffusionIsNoCandidate)
  {
    const Summary summary =
      summarize(double_well(0.8) + Settings{{"State equation/Diffusion", "1 - 2*state"}});
    EXPECT_NEAR(summary.objective, least_objective(0.8, 0), 1e-6);
    EXPECT_THAT(summary.warnings, IsEmpty());
  }

  TEST(Branches, AnInitialStateMustBeFinite)
  {
    EXPECT_THAT(refusal([] {
                  solve(double_well(0.8) + Settings{{"Solver/Initial state", "sqrt(0.5 - x)"}});
                }),
                AllOf(HasSubstr("Solver/Initial state"), HasSubstr("not finite")));
  }

  TEST(Branches, TheLastLineCountsTheWarning)
  {
    std::ostringstream out;
    print_conclusion(out, summarize(double_well(0.8)));
    EXPECT_THAT(out.str(), ::testing::EndsWith(", with 1 WARNING\n"));
  }
} // namespace mlcontrol::testing
