// Results are minima, and singular laws start without help.

#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;
    using ::testing::Not;

    /// u = 0 is stationary, and a minimum as long as c < 2 α π⁴.
    Settings concave(const double c)
    {
      return {{"Mesh/Refinement steps", "2"},
              {"Objective/Weight", "0"},
              {"Objective/Domain term", format_exactly(-c) + "*state^2"},
              {"Objective/Control cost", "1e-2"},
              {"Control/Lower bound", "-10"},
              {"Control/Upper bound", "10"}};
    }

    const Settings slab = {{"Mesh/Upper corner", "0.1, 0.05"},
                           {"Mesh/Subdivisions", "8, 2"},
                           {"Mesh/Refinement steps", "2"}};

    const Settings radiative_insulation =
      slab + Settings{{"State equation/Diffusion", "0.03 + 3e-9*state^3"},
                      {"Boundary conditions/Dirichlet", "left: 300"},
                      {"Boundary conditions/Flux", "right: 10*(300 - state); others: 0"},
                      {"Objective/Desired state", "1200"},
                      {"Objective/Control cost", "1e-3"},
                      {"Control/Boundary", "left"}};

    double with_control(const Settings &problem, const std::string &control)
    {
      return summarize(problem +
                       Settings{{"Control/Lower bound", control}, {"Control/Upper bound", control}})
        .objective;
    }
  } // namespace

  TEST(Minima, ASaddleIsLeftDownhillByEveryMethodAndEngine)
  {
    const double constant = with_control(concave(10), "10");
    for (const Settings &variant : std::vector<Settings>{
           {},
           {{"Solver/Method", "semismooth Newton"}},
           {{"Solver/Method", "SQP"}},
           {{"Solver/Method", "projected gradient"}},
           {{"Discretization/Degree", "2"}},
           {{"Control/Lower bound", "0"}},
           {{"Control/Upper bound", "0"}},
           {{"Control/Actuators", "all: 1"}, {"Objective/Control cost", "1e-2"}}})
      {
        SCOPED_TRACE(describe(variant));
        const Summary summary = summarize(concave(10) + variant);
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_LT(summary.objective, constant + 1e-6);
        EXPECT_THAT(summary.levels[0].remarks, HasSubstr("went downhill"));
      }
  }

  TEST(Minima, TheCurvatureTurnsWhereItShouldEvenIfTheCoarseMeshMissesThat)
  {
    const double turn = 2e-2 * std::pow(M_PI, 4);
    const Settings mesh = {{"Mesh/Subdivisions", "4"}, {"Mesh/Refinement steps", "4"}};
    EXPECT_EQ(summarize(concave(0.99 * turn) + mesh).objective, 0);
    const Summary beyond = summarize(concave(1.01 * turn) + mesh);
    EXPECT_TRUE(beyond.converged);
    EXPECT_EQ(beyond.levels[1].objective, 0);
    EXPECT_LT(beyond.objective, -1e-4);
  }

  TEST(Minima, TheWayDownIsFoundInAnyUnit)
  {
    const auto objective = [](const double unit) {
      const std::string y = "(state/" + format_exactly(unit) + ")";
      return summarize({{"Mesh/Refinement steps", "1"},
                        {"Objective/Weight", "0"},
                        {"Objective/Domain term", y + "^4 - 10*" + y + "^2"},
                        {"Objective/Control cost", format_exactly(1e-2 / unit / unit)}})
        .objective;
    };
    EXPECT_LT(objective(1), -1);
    for (const double unit : {1e-9, 1e6})
      EXPECT_NEAR(objective(unit) / objective(1), 1, 1e-4) << unit;
  }

  TEST(Minima, TheWayDownMayBreakASymmetry)
  {
    // An even control leaves no slope in the middle.
    const Settings problem =
      concave(0) + Settings{{"Objective/Domain term", "-100*state_x^2*(abs(x - 0.5) < 0.125)"},
                            {"Objective/Observations", "0.5, 0.5: 0"},
                            {"Control/Actuators", "even: 1; odd: x - 0.5"},
                            {"Objective/Control cost", "2e-3"}};
    const Summary summary = summarize(problem);
    EXPECT_TRUE(summary.converged);
    EXPECT_EQ(std::abs(summary.actuators.at(1).second), 10);
  }

  TEST(Minima, ABoundThatClosesTheWayDownMakesAMinimum)
  {
    // Only a control of both signs keeps the state away from the dear half.
    const Summary summary =
      summarize(concave(0) + Settings{{"Objective/Domain term", "state^2*(100 - 101*(x < 0.5))"},
                                      {"Control/Actuators", "near: x < 0.5; far: x > 0.5"},
                                      {"Objective/Control cost", "1e-9"},
                                      {"Control/Lower bound", "0"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_EQ(summary.objective, 0);
    EXPECT_THAT(summary.warnings, IsEmpty());
  }

  TEST(Minima, AnObjectiveWithoutALowerBoundIsSaidToHaveNone)
  {
    const Summary summary = summarize(concave(10) + Settings{{"Control/Lower bound", "none"},
                                                             {"Control/Upper bound", "none"},
                                                             {"Mesh/Refinement steps", "1"}});
    EXPECT_FALSE(summary.converged);
    EXPECT_THAT(summary.message, AllOf(HasSubstr("no minimum"), HasSubstr("bound the control")));
  }

  TEST(Minima, NoRandomProblemEndsAboveNoControl)
  {
    Random random(24);
    for (unsigned int i = 0; i < 8; ++i)
      {
        const Settings problem = {
          {"Mesh/Subdivisions", "4"},
          {"Mesh/Refinement steps", "1"},
          {"State equation/Reaction", random.number(0, 20) + "*state^3"},
          {"State equation/Source", random.number(-20, 20)},
          {"Objective/Weight", "0.01"},
          {"Objective/Domain term",
           "cos(" + random.number(2, 9) + "*state + " + random.number(0, 6) + ")"},
          {"Objective/Control cost", format_exactly(std::pow(10, random.between(-4, -2)))}};
        SCOPED_TRACE(describe(problem));
        const Summary summary = summarize(problem);
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_LE(summary.objective, with_control(problem, "0"));
      }
  }

  TEST(Minima, TheStateStaysWhereTheEquationIsElliptic)
  {
    // J is from an independent solver in one dimension.
    const Summary summary =
      summarize(radiative_insulation +
                Settings{{"Control/Actuators", "wall: 1"}, {"Objective/Control cost", "5e-5"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_THAT(summary.warnings, IsEmpty());
    EXPECT_NEAR(summary.objective / 28.7364686, 1, 1e-4);
  }

  TEST(Minima, AWallWhoseRipplesLowerTheObjectiveIsNamed)
  {
    const Summary summary =
      summarize(radiative_insulation + Settings{{"Exact solution/Control", "967.688927628"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_LT(summary.levels.back().errors.control, 0.01);
    EXPECT_THAT(summary.warnings,
                ElementsAre(AllOf(HasSubstr("Control/Boundary"), HasSubstr("saddle"))));
    EXPECT_LT(with_control(radiative_insulation + Settings{{"Mesh/Refinement steps", "3"}},
                           "870 + 400*cos(2*pi*y/0.0125)"),
              summary.objective);
  }

  TEST(Minima, APowerOfTheGradientStartsFromRest)
  {
    for (const char *exponent : {"-0.35", "-0.25", "0.5", "1"})
      for (const char *cells : {"hypercube", "simplex"})
        {
          const Settings problem = {
            {"Mesh/Subdivisions", "4"},
            {"Mesh/Refinement steps", "2"},
            {"Mesh/Cell type", cells},
            {"State equation/Diffusion", "(state_x^2 + state_y^2)^(" + std::string(exponent) + ")"},
            {"Objective/Desired state", "1"},
            {"Objective/Control cost", "3e-4"}};
          SCOPED_TRACE(describe(problem));
          const Summary summary = summarize(problem);
          EXPECT_TRUE(summary.converged) << summary.message;
          EXPECT_LT(summary.objective, with_control(problem, "10"));
          EXPECT_THAT(summary.warnings, Not(::testing::Contains(HasSubstr("elliptic"))));
        }
  }

  TEST(Minima, APowerOfTheGradientStartsFromRestInAFlow)
  {
    const Summary summary =
      summarize(slab + Settings{{"Mesh/Refinement steps", "0"},
                                {"Discretization/Degree", "2"},
                                {"State equation/Diffusion", "20*(state_x^2 + state_y^2)^(-0.2)"},
                                {"State equation/Convection", "[15, 0]"},
                                {"Boundary conditions/Dirichlet", "left: 300"},
                                {"Boundary conditions/Flux", "right: 10*(300 - state); others: 0"},
                                {"Objective/Desired state", "800"},
                                {"Objective/Control cost", "3e-9"}});
    EXPECT_TRUE(summary.converged) << summary.message;
  }

  TEST(Minima, ALawOfTheTemperatureStartsWhereGainsAndLossesBalance)
  {
    for (const auto &[diffusion, flux] : {std::pair("4e4/state", "5.67e-8*(300^4 - state^4)"),
                                          {"10*exp(-2000/state)", "10*(300 - state)"}})
      {
        const Settings problem =
          slab +
          Settings{{"Mesh/Refinement steps", "1"},
                   {"State equation/Diffusion", diffusion},
                   {"Boundary conditions/Flux", "left: " + std::string(flux) + "; others: 0"},
                   {"Objective/Weight", "0"},
                   {"Objective/Boundary term", "right: 0.5*(state - 600)^2"},
                   {"Objective/Control cost", "1e-6"}};
        const Summary summary = summarize(problem);
        EXPECT_TRUE(summary.converged) << diffusion;
        EXPECT_NEAR(summary.objective /
                      summarize(problem + Settings{{"Solver/Initial state", "400"}}).objective,
                    1, 1e-4)
          << diffusion;
      }
  }

  TEST(Minima, APowerOfTheTemperatureStartsFromTheWall)
  {
    // J is from an independent solver in one dimension.
    const Summary summary =
      summarize(slab + Settings{{"Discretization/Degree", "2"},
                                {"State equation/Diffusion", "0.026*(state/300)^0.8"},
                                {"State equation/Convection", "[12, 0]"},
                                {"Boundary conditions/Dirichlet", "left: 300"},
                                {"Boundary conditions/Flux", "others: 0"},
                                {"Objective/Weight", "0"},
                                {"Objective/Boundary term", "right: 0.5*(state - 600)^2"},
                                {"Objective/Control cost", "1e-6"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_NEAR(summary.objective / 3.34569908, 1, 1e-2);
  }
} // namespace mlcontrol::testing
