// Nominal values, factors and budgets. The combinations have them with manufactured solutions.

#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::HasSubstr;

    const Settings heating = {{"Mesh/Subdivisions", "4"},
                              {"Mesh/Refinement steps", "2"},
                              {"Objective/Desired state", "sin(3*x)*y"},
                              {"Objective/Control cost", "1e-3"},
                              {"Control/Lower bound", "0"},
                              {"Control/Upper bound", "8"}};

    const Settings harvest = heating + Settings{{"State equation/Source", "20"},
                                                {"Control/Factor", "-state"},
                                                {"Control/Nominal value", "2"}};

    const Settings three_shapes = {{"Control/Actuators", "a: x < 0.5; b: y; c: x*y"}};

    void expect_the_same_from_all_solvers(const Settings &problem)
    {
      SCOPED_TRACE(describe(problem));
      const Summary first = summarize(problem + Settings{{"Solver/Tolerance", "1e-3"}});
      ASSERT_TRUE(first.converged) << first.message;
      for (const Settings &solver : std::vector<Settings>{{{"Solver/Method", "semismooth Newton"}},
                                                          {{"Solver/Method", "SQP"}},
                                                          {{"Solver/Method", "projected gradient"}},
                                                          {{"Solver/Corrections per level", "3"}},
                                                          {{"Discretization/Engine", "deal.II"}}})
        {
          const Summary other = summarize(problem + solver);
          EXPECT_TRUE(other.converged) << describe(solver) << other.message;
          EXPECT_NEAR(other.objective, first.objective, 0.1 * first.objective_error.value())
            << describe(solver);
        }
    }

    std::string refusal_of(const Settings &settings)
    {
      return refusal([&] { summarize(settings); });
    }
  } // namespace

  TEST(Factors, ANominalValueMovesTheControlAndItsBounds)
  {
    const Settings sparse =
      heating + Settings{{"Objective/Sparsity cost", "2e-3"}, {"Output/Probe points", "0.4, 0.7"}};
    const Summary nominal = summarize(sparse + Settings{{"Control/Nominal value", "3*x"}});
    const Summary moved = summarize(sparse + Settings{{"State equation/Source", "3*x"},
                                                      {"Control/Lower bound", "-3*x"},
                                                      {"Control/Upper bound", "8 - 3*x"}});
    EXPECT_NEAR(nominal.objective, moved.objective, 1e-8);
    EXPECT_NEAR(nominal.probes[0].control, moved.probes[0].control + 1.2, 1e-2);
    EXPECT_NEAR(nominal.control_distance, moved.levels.back().control_norm, 1e-3);
  }

  TEST(Factors, AConstantOneOnlyChangesTheControlsUnit)
  {
    for (const Settings &place : {Settings(), three_shapes, Settings{{"Control/Boundary", "top"}}})
      {
        const Summary plain = summarize(heating + place);
        const Summary scaled = summarize(heating + place +
                                         Settings{{"Control/Factor", "-1e4"},
                                                  {"Control/Lower bound", "-8e-4"},
                                                  {"Control/Upper bound", "0"},
                                                  {"Objective/Control cost", "1e5"}});
        EXPECT_NEAR(scaled.objective, plain.objective, 0.02 * plain.objective_error.value());
        EXPECT_NEAR(scaled.misfit + 0.5e5 * std::pow(scaled.control_distance, 2), scaled.objective,
                    1e-14);
      }
  }

  TEST(Factors, AllMethodsAndEnginesAgree)
  {
    expect_the_same_from_all_solvers(harvest);
    expect_the_same_from_all_solvers(harvest + three_shapes);
  }

  TEST(Factors, OneThatKnowsTheStateNeedsNoDirichletPart)
  {
    const Settings insulated = harvest + Settings{{"Boundary conditions/Flux", "all: 0"},
                                                  {"Objective/Desired state", "5"},
                                                  {"Control/Nominal value", "4"}};
    const Summary summary = summarize(insulated);
    EXPECT_TRUE(summary.converged) << summary.message;
    EXPECT_NEAR(summary.objective, 0, 1e-12);
    EXPECT_THAT(refusal_of(insulated + Settings{{"Control/Factor", "1 + x"}}),
                HasSubstr("singular"));
  }

  TEST(Factors, APotentialLiftsAStateThatIsNearlyZero)
  {
    // It has to pass the first eigenvalue for that.
    const Settings lifted = heating + Settings{{"State equation/Reaction", "state^3"},
                                               {"State equation/Source", "0.01"},
                                               {"Control/Factor", "state"},
                                               {"Control/Upper bound", "40"},
                                               {"Control/Actuators", "all: 1"},
                                               {"Objective/Desired state", "2*sin(pi*x)*sin(pi*y)"},
                                               {"Objective/Control cost", "1e-6"}};
    const Summary summary = summarize(lifted);
    EXPECT_TRUE(summary.converged) << summary.message;
    EXPECT_LT(summary.objective, 0.01);
  }

  TEST(Factors, BadOnesAreRefusedByName)
  {
    for (const char *factor : {"0", "sqrt(x - 0.5)", "state_x", "[1, 2]"})
      EXPECT_THAT(refusal_of(heating + Settings{{"Control/Factor", factor}}),
                  HasSubstr("Control/Factor"))
        << factor;
    for (const char *nominal : {"1/(x > 0.5)", "state"})
      EXPECT_THAT(refusal_of(heating + Settings{{"Control/Nominal value", nominal}}),
                  HasSubstr("Control/Nominal value"))
        << nominal;
  }

  TEST(Budgets, TheMultiplierIsThePriceOfOneMoreUnit)
  {
    for (const Settings &problem :
         {heating, harvest, heating + three_shapes, harvest + three_shapes,
          heating + Settings{{"Control/Boundary", "top"}}})
      {
        SCOPED_TRACE(describe(problem));
        const auto with_total = [&](const double total) {
          return summarize(problem + Settings{{"Control/Total", format_exactly(total)},
                                              {"Solver/Tolerance", "1e-4"}});
        };
        const double price = with_total(0.3).budget_multiplier.value();
        EXPECT_NEAR((with_total(0.299).objective - with_total(0.301).objective) / 0.002, price,
                    1e-3 * std::abs(price));
      }
  }

  TEST(Budgets, ASlackOneChangesNothing)
  {
    const Summary free = summarize(heating);
    const Summary slack = summarize(heating + Settings{{"Control/Budget", "8"}});
    EXPECT_FALSE(free.budget_multiplier);
    EXPECT_EQ(slack.budget_multiplier, 0.);
    EXPECT_DOUBLE_EQ(slack.objective, free.objective);
  }

  TEST(Budgets, AllMethodsAndEnginesAgree)
  {
    const Settings budget = {{"Control/Budget", "1.5"}};
    expect_the_same_from_all_solvers(heating + budget);
    expect_the_same_from_all_solvers(heating + budget + three_shapes);
    expect_the_same_from_all_solvers(harvest + budget);
  }

  TEST(Budgets, OneAtTheEndOfTheBoundsHoldsTheControlThere)
  {
    EXPECT_EQ(summarize(heating + Settings{{"Control/Budget", "0"}}).levels.back().control_norm, 0);
    EXPECT_NEAR(summarize(heating + Settings{{"Control/Total", "8"}}).levels.back().control_norm, 8,
                1e-10);
  }

  TEST(Budgets, OfNothingHaveThePriceOfTheFirstUnit)
  {
    const Settings problem = heating + three_shapes;
    EXPECT_NEAR(summarize(problem + Settings{{"Control/Budget", "0"}}).budget_multiplier.value(),
                summarize(problem + Settings{{"Control/Budget", "1e-6"}}).budget_multiplier.value(),
                1e-6);
  }

  TEST(Budgets, TheErrorFigureSeesAnAmplitudeThatOnlyTheGeometryMoves)
  {
    // The whole budget goes to one round heater, whose area grows with each level.
    const Summary summary =
      summarize(from_file("parameter_files/mould.prm") +
                Settings{{"Control/Budget", "3000"}, {"Mesh/Refinement steps", "2"}});
    EXPECT_LT(std::abs(summary.actuators[1].second - 3000),
              3 * summary.levels.back().discretization_error.value());
  }

  TEST(Budgets, WhatCannotBeMetIsRefusedByName)
  {
    EXPECT_THAT(refusal_of(heating + Settings{{"Control/Budget", "-1"}}),
                AllOf(HasSubstr("Control/Budget"), HasSubstr("0 or more")));
    EXPECT_THAT(refusal_of(heating + Settings{{"Control/Total", "8.01"}}),
                AllOf(HasSubstr("Control/Total"), HasSubstr("8 or less")));
    EXPECT_THAT(refusal_of(heating + three_shapes + Settings{{"Control/Total", "11"}}),
                HasSubstr("10 or less"));
    EXPECT_THAT(refusal_of(heating + Settings{{"Control/Total", "1"}, {"Control/Budget", "2"}}),
                AllOf(HasSubstr("Control/Total"), HasSubstr("Control/Budget")));
    EXPECT_THAT(refusal_of(heating + Settings{{"Control/Budget", "x"}}),
                HasSubstr("Control/Budget"));
  }
} // namespace mlcontrol::testing
