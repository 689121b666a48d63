#include "base/text.h"
#include "optimize/figures/determination.h"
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

    /// A flux of 10 through two layers, which the elements hold exactly.
    Settings layers(const double inner, const double outer)
    {
      const double middle = 5 / outer;
      return {{"Mesh/Subdivisions", "4"},
              {"Mesh/Refinement steps", "2"},
              {"State equation/Diffusion", "0"},
              {"Boundary conditions/Dirichlet", "right: 0"},
              {"Boundary conditions/Flux", "left: 10; others: 0"},
              {"Objective/Weight", "0"},
              {"Objective/Observations", "0, 0.5: " + format_exactly(middle + 5 / inner) +
                                           "; 0.5, 0.5: " + format_exactly(middle)},
              {"Objective/Control cost", "1e-12"},
              {"Control/Acts on", "diffusion"},
              {"Control/Actuators", "inner: x < 0.5; outer: x > 0.5"},
              {"Control/Nominal value", "1"},
              {"Control/Lower bound", "1e-3"}};
    }

    Control with_actuators(const std::size_t n, const double cost)
    {
      Control control(1);
      control.cost = cost;
      for (std::size_t k = 0; k < n; ++k)
        control.actuators.push_back({{}, std::string(1, static_cast<char>('a' + k)), {}});
      return control;
    }
  } // namespace

  TEST(Identification, FindsConductivitiesFarFromTheNominalOnes)
  {
    Random random(11);
    for (unsigned int i = 0; i < 6; ++i)
      {
        const double inner = std::pow(10, random.between(-2, 1.5));
        const double outer = std::pow(10, random.between(-2, 1.5));
        const Summary summary = summarize(layers(inner, outer));
        ASSERT_TRUE(summary.converged) << inner << ", " << outer << ": " << summary.message;
        EXPECT_NEAR(summary.actuators[0].second / inner, 1, 1e-5);
        EXPECT_NEAR(summary.actuators[1].second / outer, 1, 1e-5);
        EXPECT_THAT(summary.warnings, IsEmpty());
      }
  }

  TEST(Identification, TheDeviationIsThatOfUnitErrorsInTheReadings)
  {
    // The outer value is 5 over one reading, and the inner one 5 over the difference of two.
    const Summary summary = summarize(layers(2, 0.5));
    EXPECT_NEAR(summary.determination.at(0).deviation, std::sqrt(2.) * 2 * 2 / 5, 1e-4);
    EXPECT_NEAR(summary.determination.at(1).deviation, 0.5 * 0.5 / 5, 1e-5);
    EXPECT_NEAR(summary.determination[0].resolution, 1, 1e-9);
  }

  TEST(Identification, AllMethodsAgreeOnAFieldWithABoundThatHolds)
  {
    const Settings problem = layers(1, 1) + Settings{{"Objective/Observations", ""},
                                                     {"Objective/Weight", "1"},
                                                     {"Objective/Desired state", "4*(1 - x)^2 + y"},
                                                     {"Objective/Control cost", "1e-2"},
                                                     {"Control/Upper bound", "3.5"},
                                                     {"State equation/Source", "5*y"}};
    const Summary first = summarize(problem);
    EXPECT_EQ(first.actuators[1].second, 3.5);
    for (const Settings &solver : std::vector<Settings>{{{"Solver/Method", "semismooth Newton"}},
                                                        {{"Solver/Method", "SQP"}},
                                                        {{"Solver/Method", "projected gradient"}},
                                                        {{"Solver/Corrections per level", "2"}}})
      {
        const Summary other = summarize(problem + solver);
        EXPECT_TRUE(other.converged) << describe(solver) << other.message;
        EXPECT_NEAR(other.actuators[0].second, first.actuators[0].second,
                    first.levels.back().discretization_error.value());
      }
  }

  TEST(Identification, WarnsOfLayersThatOneReadingCannotTellApart)
  {
    const Summary summary =
      summarize(layers(2, 0.5) + Settings{{"Objective/Observations", "0, 0.5: 7"},
                                          {"Objective/Control cost", "1e-4"}});
    EXPECT_THAT(summary.warnings, ElementsAre(HasSubstr("cannot tell 'inner' from 'outer'")));
    EXPECT_NEAR(summary.determination.at(0).resolution, 0.5, 1e-3);
  }

  TEST(Identification, TwinsAreThoseThatTheCostHasToSeparate)
  {
    const std::vector<Vector> sum_of_two = {{1, 0, 1}, {0, 1, 1}, {1, 1, 2}};
    EXPECT_THAT(determine(sum_of_two, with_actuators(3, 1e-6), {true, true, true}).warning.value(),
                HasSubstr("'a' from 'b'"));
    EXPECT_FALSE(determine(sum_of_two, with_actuators(3, 1e-6), {true, true, false}).warning);
    EXPECT_TRUE(determine({{1, 2}, {2, 4}}, with_actuators(2, 100), {true, true}).warning);
    EXPECT_FALSE(
      determine({{1, 0.999}, {0.999, 1}}, with_actuators(2, 1e-9), {true, true}).warning);
    EXPECT_EQ(
      determine({{1, 0}, {0, 0}}, with_actuators(2, 0.25), {true, true}).figures.at(1).resolution,
      0);
    EXPECT_THAT(determine({{-0.5}}, with_actuators(1, 1), {true}).figures, IsEmpty());
  }

  TEST(Identification, WhatHasNoSolutionIsRefusedByName)
  {
    const auto refusal_with = [](const Settings &change) {
      return refusal([&] { summarize(layers(1, 2) + change); });
    };
    EXPECT_THAT(refusal_with({{"Control/Actuators", ""}}), HasSubstr("Control/Actuators"));
    for (const char *bound : {"none", "0", "[1, -1]"})
      EXPECT_THAT(refusal_with({{"Control/Lower bound", bound}}), HasSubstr("Control/Lower bound"))
        << bound;
    EXPECT_THAT(refusal_with({{"Control/Actuators", "part: x < 0.5"}}),
                HasSubstr("must stay positive"));
    EXPECT_THAT(refusal_with({{"Control/Boundary", "left"}}),
                AllOf(HasSubstr("Acts on"), HasSubstr("Control/Boundary")));
    EXPECT_THAT(refusal_with({{"Discretization/Engine", "patches"}}),
                HasSubstr("acts on the diffusion"));
    EXPECT_EQ(refusal_with({{"State equation/Diffusion", "0.5"}, {"Control/Lower bound", "-0.4"}}),
              "accepted");
  }
} // namespace mlcontrol::testing
