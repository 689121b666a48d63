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
    using ::testing::Not;

    const Settings uptake = {{"Mesh/Refinement steps", "3"},
                             {"Boundary conditions/Dirichlet", "all: 1"},
                             {"Objective/Desired state", "0.5"},
                             {"Objective/Control cost", "1e-2"},
                             {"Control/Lower bound", "0"}};

    Summary failure(const Settings &settings)
    {
      Summary summary = summarize(
        Settings{{"Mesh/Refinement steps", "1"}, {"Objective/Control cost", "1e-2"}} + settings);
      EXPECT_FALSE(summary.converged);
      return summary;
    }
  } // namespace

  TEST(RoughLaws, MichaelisMentenUptakeHasOneLimitForSmallConstants)
  {
    for (const std::string constant : {"1e-4", "1e-9"})
      for (const char *engine : {"patches", "deal.II"})
        {
          const Summary summary = summarize(
            uptake + Settings{{"Discretization/Engine", engine},
                              {"State equation/Reaction", "50*state/(" + constant + " + state)"}});
          ASSERT_TRUE(summary.converged) << constant;
          EXPECT_THAT(summary.warnings, Not(Contains(HasSubstr("pole"))));
          EXPECT_NEAR(summary.objective, 0.0776, 3e-4) << constant;
        }
  }

  TEST(RoughLaws, AStateBeyondAPoleIsFoundFromTheBoundaryValues)
  {
    const auto objective = [](const std::string &reaction, const double zero) {
      const Summary summary = summarize(
        uptake + Settings{{"State equation/Reaction", reaction},
                          {"Boundary conditions/Dirichlet", "all: " + std::to_string(zero + 2)},
                          {"Objective/Desired state", std::to_string(zero + 3)}});
      EXPECT_THAT(summary.warnings, IsEmpty());
      return summary.objective;
    };
    EXPECT_NEAR(objective("-1/(state - 10)", 10) / objective("-1/state", 0), 1, 1e-6);
  }

  TEST(RoughLaws, AStateThatIsDrivenIntoAPoleGetsAWarning)
  {
    const Summary summary =
      summarize(uptake + Settings{{"State equation/Reaction", "state/(0.1 + state)"},
                                  {"State equation/Source", "-1000"},
                                  {"Control/Upper bound", "1"},
                                  {"Mesh/Refinement steps", "1"}});
    EXPECT_THAT(summary.warnings, Contains(AllOf(HasSubstr("Reaction"), HasSubstr("pole"))));
  }

  TEST(RoughLaws, RadiationToZeroKelvinIsTheLimitOfAColdSink)
  {
    const auto objective = [](const std::string &sink) {
      const Summary summary =
        summarize({{"Mesh/Refinement steps", "1"},
                   {"State equation/Diffusion", "200"},
                   {"State equation/Reaction", "2.55e-5*(state^4 - " + sink + "^4)"},
                   {"Boundary conditions/Flux", "all: 0"},
                   {"Objective/Desired state", "300"},
                   {"Objective/Control cost", "1e-10"},
                   {"Control/Lower bound", "0"},
                   {"Control/Region", "x < 0.25"}});
      EXPECT_TRUE(summary.levels[0].converged && summary.converged);
      EXPECT_THAT(summary.warnings, IsEmpty()) << sink;
      return summary.objective;
    };
    EXPECT_NEAR(objective("0") / objective("3"), 1, 1e-5);
  }

  TEST(RoughLaws, AStateThatRestsOnAKinkConvergesInEverySpelling)
  {
    std::vector<double> objectives;
    for (const char *law : {"100*max(0, state)", "50*(state + abs(state))", "100*state*(state > 0)",
                            "if(state < 0, 0, 100*state)"})
      {
        const Summary summary = summarize({{"Mesh/Refinement steps", "3"},
                                           {"State equation/Reaction", law},
                                           {"State equation/Source", "-1"},
                                           {"Objective/Desired state", "0.02"},
                                           {"Objective/Control cost", "1e-3"}});
        ASSERT_TRUE(summary.converged) << law;
        objectives.push_back(summary.objective);
        EXPECT_NEAR(summary.objective / objectives[0], 1, 1e-3) << law;
      }
  }

  TEST(RoughLaws, AJumpInTheStateIsNoLinearLawAndIsRounded)
  {
    const Settings problem = {{"State equation/Reaction", "if(state > 0, 50, 0)"},
                              {"Objective/Desired state", "sin(2*pi*x)"},
                              {"Objective/Control cost", "1e-2"},
                              {"Mesh/Refinement steps", "2"}};
    EXPECT_FALSE(make_study(problem)->problem.traits.has_linear_equation);
    const Summary summary = summarize(problem);
    EXPECT_TRUE(summary.converged);
    EXPECT_THAT(summary.levels.back().remarks, HasSubstr("kinks rounded"));
  }

  TEST(Failures, AGradientOnAJumpOfTheLawIsNamedSoon)
  {
    const Summary summary = failure({{"State equation/Reaction", "if(state_x > 0, 50, 0)"},
                                     {"Objective/Desired state", "sin(2*pi*x)"},
                                     {"Mesh/Refinement steps", "2"}});
    EXPECT_THAT(summary.message, AllOf(HasSubstr("kink"), HasSubstr("Reaction")));
    EXPECT_LT(summary.levels.back().newton_steps, 300U);
  }

  TEST(Failures, ANearlySingularEquationIsNamed)
  {
    EXPECT_THAT(failure({{"State equation/Reaction", "1e-15*state"},
                         {"State equation/Source", "1"},
                         {"Boundary conditions/Flux", "all: 0"},
                         {"Objective/Desired state", "x"}})
                  .message,
                HasSubstr("singular"));
  }

  TEST(Failures, AMonotoneEquationIsNotSaidToHaveNoSolution)
  {
    EXPECT_THAT(failure({{"State equation/Reaction", "state^3"},
                         {"Boundary conditions/Flux", "all: 0"},
                         {"Objective/Desired state", "0"}})
                  .message,
                AllOf(HasSubstr("singular"), Not(HasSubstr("no solution"))));
  }

  TEST(Failures, AStalledLinearSolverIsNamed)
  {
    EXPECT_THAT(failure({{"Mesh/Refinement steps", "3"},
                         {"Solver/Linear solver", "algebraic multigrid"},
                         {"State equation/Reaction", "-2e4*state"},
                         {"Objective/Desired state", "x"}})
                  .message,
                AllOf(HasSubstr("stalled"), HasSubstr("indefinite"), HasSubstr("solver = direct")));
  }
} // namespace mlcontrol::testing
