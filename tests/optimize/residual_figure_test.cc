// Error figures where the levels agree by accident. The limits of J are from an independent solver
// in one dimension.

#include "base/text.h"
#include "optimize/figures/convergence_history.h"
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

    Settings strip(const std::string &corner, const unsigned int n_steps)
    {
      return {{"Mesh/Upper corner", corner},
              {"Mesh/Subdivisions", "8, 2"},
              {"Mesh/Refinement steps", std::to_string(n_steps)},
              {"Boundary conditions/Dirichlet", "left: 293"},
              {"Boundary conditions/Flux", "others: 0"}};
    }

    Summary expect_covered(const Settings &problem, const double limit)
    {
      SCOPED_TRACE(describe(problem));
      Summary summary = summarize(problem);
      EXPECT_TRUE(summary.converged);
      EXPECT_NEAR(summary.objective, limit, 3 * summary.objective_error.value());
      return summary;
    }

    const Settings cooled_layer =
      strip("0.1, 0.05", 2) +
      Settings{{"State equation/Diffusion", "0.5"},
               {"State equation/Reaction", "if(abs(x - 0.0441) < 1e-4, 1e8, 0)*(state - 293)"},
               {"Boundary conditions/Flux", "right: 10*(293 - state); others: 0"},
               {"Objective/Desired state", "330"},
               {"Objective/Control cost", "1e-9"}};
  } // namespace

  TEST(ResidualFigures, CoverAnObjectiveWhoseLastChangeVanishes)
  {
    // J is linear in c. Its two parts lie apart, and that in the layers converges more slowly.
    const auto problem = [](const double c, const char *degree) {
      return Settings{
        {"Mesh/Refinement steps", "2"},
        {"Discretization/Degree", degree},
        {"State equation/Reaction", "if(x > 0.5, 4000, 0)*state"},
        {"State equation/Source", "if(x > 0.5, 4000, 1)"},
        {"Objective/Weight", "0"},
        {"Objective/Domain term", "if(x < 0.25, 1, (x > 0.75)*" + format_exactly(c) + ")*state"},
        {"Objective/Control cost", "1"},
        {"Control/Lower bound", "0"},
        {"Control/Upper bound", "0"}};
    };
    const auto last_change = [&](const double c) {
      const Summary summary = summarize(problem(c, "1"));
      return summary.objective - summary.levels[1].objective;
    };
    const double c = last_change(0) / (last_change(0) - last_change(1));
    ASSERT_NEAR(last_change(c), 0, 1e-2 * std::abs(last_change(0)));
    expect_covered(problem(c, "1"), summarize(problem(c, "3")).objective);
  }

  TEST(ResidualFigures, CoverACastStrandWithLayersAtBothEnds)
  {
    expect_covered(strip("2, 0.1", 3) + Settings{{"Discretization/Degree", "2"},
                                                 {"State equation/Diffusion", "20 + 0.02*state"},
                                                 {"State equation/Reaction", "3000*(state - 300)"},
                                                 {"State equation/Convection", "[1e4, 0]"},
                                                 {"Boundary conditions/Dirichlet", "left: 1700"},
                                                 {"Objective/Desired state", "1500 - 400*x"},
                                                 {"Objective/Control cost", "1e-9"},
                                                 {"Control/Upper bound", "0"}},
                   924.777474);
  }

  TEST(ResidualFigures, CoverAThinSinkAndNameIt)
  {
    for (const Settings &discretization : discretizations(cell_types()[0], 2))
      EXPECT_THAT(expect_covered(cooled_layer + discretization, 0.29073658).warnings,
                  ElementsAre(AllOf(HasSubstr("Reaction"), HasSubstr("(0.04"),
                                    HasSubstr("Refinement steps"))));
  }

  TEST(ResidualFigures, CoverRandomThinFeaturesAgainstAMeshThatFollowsThem)
  {
    Random random(24);
    for (unsigned int i = 0; i < 12; ++i)
      {
        const double start = static_cast<double>(200 + random.below(500)) / 1e4;
        const double width = static_cast<double>(1 + random.below(10)) / 1e4;
        const std::string definitions =
          "start = " + format_exactly(start) + "; width = " + format_exactly(width) +
          "; layer = (x > start)*(x < start + width)/width; size = 10*" +
          format_exactly(std::pow(10, random.between(0, 3)));
        const Settings features = {{"State equation/Reaction", "layer*size*(state - 293)"},
                                   {"State equation/Source", "layer*size"},
                                   {"Objective/Weight", "layer*0.1"}};
        const Settings problem =
          strip("0.1, 1e-4", 2) + Settings{{"Definitions", definitions},
                                           {"Objective/Desired state", "330"},
                                           {"Objective/Control cost", "1e-7"},
                                           features[i % 3]};
        const double limit = summarize(problem + Settings{{"Mesh/Subdivisions", "1000, 1"},
                                                          {"Mesh/Refinement steps", "0"},
                                                          {"Discretization/Degree", "2"},
                                                          {"Solver/Linear solver", "direct"}})
                               .objective;
        expect_covered(problem +
                         Settings{{"Mesh/Upper corner", "0.1, 0.01"},
                                  {"Discretization/Degree", std::to_string(1 + random.below(3))}},
                       100 * limit);
      }
  }

  TEST(ResidualFigures, CoverABoundOnASealThatIsThinnerThanACell)
  {
    expect_covered(strip("0.1, 0.05", 4) +
                     Settings{{"State equation/Diffusion", "20"},
                              {"Boundary conditions/Dirichlet", "left, right: 293"},
                              {"Objective/Desired state", "400"},
                              {"Objective/Control cost", "1e-10"},
                              {"State bounds/Upper bound", "350"},
                              {"State bounds/Region", "abs(x - 0.0437) < 2e-4"}},
                   9.55447729);
  }

  TEST(ResidualFigures, CoverABoundThatTheStateTouchesBetweenTwoNodes)
  {
    expect_covered(strip("1, 0.1", 4) + Settings{{"State equation/Diffusion", "0.6"},
                                                 {"State equation/Reaction", "5000*(state - 293)"},
                                                 {"State equation/Convection", "[4180, 0]"},
                                                 {"Objective/Weight", "x > 0.71"},
                                                 {"Objective/Desired state", "350"},
                                                 {"Objective/Control cost", "1e-11"},
                                                 {"Control/Lower bound", "0"},
                                                 {"Control/Region", "abs(x - 0.35) < 0.18"},
                                                 {"State bounds/Upper bound", "360"}},
                   2.33286769);
  }

  TEST(ResidualFigures, ALayerCountsByItsDiffusionAcrossItself)
  {
    const auto warnings = [](const std::string &matrix) {
      return summarize(strip("0.1, 0.05", 2) +
                       Settings{{"State equation/Diffusion",
                                 "if(abs(x - 0.0437) < 5e-4, " + matrix + ", 200)"},
                                {"Objective/Weight", "0"},
                                {"Objective/Boundary term", "right: 0.5*(state - 350)^2"},
                                {"Objective/Control cost", "1e-9"},
                                {"Control/Boundary", "right"}})
        .warnings;
    };
    EXPECT_THAT(warnings("[[0.2, 0], [0, 400]]"), ElementsAre(HasSubstr("Diffusion")));
    EXPECT_THAT(warnings("[[200, 0], [0, 0.2]]"), IsEmpty());
  }

  TEST(ResidualFigures, AControlBehindAnUnresolvedLayerIsNamed)
  {
    const Settings wall =
      strip("1, 0.1", 2) + Settings{{"Boundary conditions/Dirichlet", "left, right: 293"},
                                    {"Objective/Desired state", "330"},
                                    {"Objective/Control cost", "1e-8"},
                                    {"Control/Boundary", "right"}};
    for (const Settings &layer :
         std::vector<Settings>{{{"State equation/Convection", "[1e5, 0]"}},
                               {{"State equation/Convection", "[1e5, 0]"},
                                {"Mesh/Adaptivity/Enabled", "true"},
                                {"Mesh/Refinement steps", "5"}},
                               {{"State equation/Reaction", "1e10*(state - 293)"}}})
      EXPECT_THAT(summarize(wall + layer).warnings,
                  ElementsAre(AllOf(HasSubstr("Control/Boundary"), HasSubstr("(0.9"))))
        << describe(layer);
    EXPECT_THAT(summarize(wall + Settings{{"State equation/Convection", "[-1e5, 0]"}}).warnings,
                IsEmpty());
  }

  TEST(ResidualFigures, AdaptiveStepsThatLeaveTheErrorLeaveTheFigure)
  {
    // The cells that the source cuts draw all the steps, and the control's error is elsewhere.
    const Summary summary =
      summarize(strip("0.1, 0.05", 60) +
                Settings{{"Mesh/Adaptivity/Enabled", "true"},
                         {"Mesh/Adaptivity/Maximum nodes", "3000"},
                         {"Discretization/Degree", "3"},
                         {"State equation/Diffusion", "20"},
                         {"State equation/Source", "if(abs(x - 0.0437) < 0.004, 5e6, 0)"},
                         {"Boundary conditions/Flux", "right: 100*(293 - state); others: 0"},
                         {"Objective/Desired state", "300"},
                         {"Objective/Control cost", "1e-10"},
                         {"Control/Lower bound", "-1e6"},
                         {"Control/Upper bound", "0"}});
    constexpr double true_error = 1.91;
    EXPECT_NEAR(std::log(*summary.levels.back().discretization_error / true_error), 0, std::log(3));
  }

  TEST(ResidualFigures, MarkingForTheObjectiveLeavesAloneWhatItDoesNotFeel)
  {
    const Settings problem = {
      {"Mesh/Refinement steps", "60"},
      {"Mesh/Adaptivity/Enabled", "true"},
      {"Mesh/Adaptivity/Maximum nodes", "3000"},
      {"State equation/Diffusion", "1e-3"},
      {"State equation/Reaction", "state"},
      {"State equation/Source", "1000*exp(-400*((x - 0.85)^2 + (y - 0.5)^2))"},
      {"Objective/Desired state", "exp(-50*((x - 0.125)^2 + (y - 0.5)^2))"},
      {"Objective/Weight", "x < 0.25"},
      {"Objective/Control cost", "0.01"},
      {"Control/Region", "x < 0.25"},
      {"Control/Upper bound", "0.8"}};

    // This limit is that of uniform runs.
    const auto error_times_nodes = [&](const char *goal) {
      constexpr double limit = 5.790216e-4;
      const Summary summary =
        expect_covered(problem + Settings{{"Mesh/Adaptivity/Goal", goal}}, limit);
      return std::abs(summary.objective - limit) * static_cast<double>(summary.levels.back().nodes);
    };
    EXPECT_LT(error_times_nodes("objective"), 0.6 * error_times_nodes("energy"));
  }

  TEST(ConvergenceHistory, IsSteadyAfterThreeChangesOfOneSignAndOrder)
  {
    for (const auto &[changes, is_steady] : {std::pair(std::vector{-16., -4., -1.}, true),
                                             {{4., 1.}, false},
                                             {{16., 4., -1.}, false},
                                             {{16., 4., 0.5}, false},
                                             {{1., 1., 1.}, false},
                                             {{0., 0., 0.}, false}})
      {
        ConvergenceHistory history(2);
        for (const double change : changes)
          history.add(1, change);
        EXPECT_EQ(history.is_steady(), is_steady) << changes.back();
      }
  }
} // namespace mlcontrol::testing
