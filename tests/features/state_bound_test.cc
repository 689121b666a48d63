#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::HasSubstr;

    const Settings capped = {{"Objective/Desired state", "sin(2*pi*x*y)"},
                             {"Objective/Control cost", "1e-3"},
                             {"State bounds/Upper bound", "0.1"}};

    /// The state is s, and touches the bound where s > 1/2, with the multiplier s - 1/2.
    Settings with_exact_solution(const bool is_flat, const std::string &sign)
    {
      return {
        {"Definitions", std::string(is_flat ? "d = 2; s = 1" : "d = 3; s = sin(pi*z)") +
                          "*sin(pi*x)*sin(pi*y); e = " + sign},
        {"Objective/Desired state", "e*(s + max(s - 0.5, 0) + alpha*d^2*pi^4*s)"},
        {"Objective/Control cost", "1e-3"},
        {sign == "1" ? "State bounds/Upper bound" : "State bounds/Lower bound", "e*max(s, 0.5)"},
        {"Exact solution/Control", "e*d*pi^2*s"},
        {"Exact solution/State", "e*s"}};
    }
  } // namespace

  TEST(StateBounds, TheyConvergeToAnExactSolutionWithAnHonestFigure)
  {
    for (const Settings &type : cell_types())
      for (const Settings &discretization : discretizations(type, 1))
        {
          const bool is_flat = type[0].second == "2";
          const Settings problem =
            discretization +
            with_exact_solution(is_flat, type[1].second == "simplex" ? "-1" : "1") +
            Settings{{"Mesh/Subdivisions", "4"}, {"Mesh/Refinement steps", is_flat ? "4" : "2"}};
          const LevelSummary last = summarize(problem).levels.back();
          EXPECT_TRUE(last.converged) << describe(problem);
          EXPECT_LT(*last.errors.control, (is_flat ? 0.02 : 0.15) * last.control_norm)
            << describe(problem);
          EXPECT_LT(*last.errors.control, 3 * *last.discretization_error) << describe(problem);
          EXPECT_LT(*last.state_violation, is_flat ? 2e-3 : 3e-2) << describe(problem);
        }
  }

  TEST(StateBounds, TheViolationFallsWhileNewtonsStepsStayFew)
  {
    const Summary run = summarize(capped + Settings{{"Mesh/Refinement steps", "5"}});
    EXPECT_NEAR(run.objective, 0.186881, 3 * *run.objective_error);
    EXPECT_NEAR(run.objective / 0.186881, 1, 3e-4);
    for (std::size_t l = 1; l < run.levels.size(); ++l)
      {
        EXPECT_LT(*run.levels[l].state_violation, *run.levels[l - 1].state_violation / 2);
        EXPECT_LE(run.levels[l].newton_steps, 20U);
      }
  }

  TEST(StateBounds, MittelmannsSemilinearProblemWithControlBounds)
  {
    const Summary run = summarize(from_file("parameter_files/state_bound.prm"));
    EXPECT_TRUE(run.converged);
    EXPECT_NEAR(run.objective / 0.11027, 1, 3e-4);
  }

  TEST(StateBounds, TheUnitsDoNotMatter)
  {
    // The lengths are 1000 times as large, the state 1e-6 times, and the control 1e-9 times.
    const Summary plain = summarize(capped);
    const Summary scaled = summarize({{"Mesh/Upper corner", "1000, 1000"},
                                      {"State equation/Diffusion", "1000"},
                                      {"Objective/Desired state", "1e-6*sin(2e-6*pi*x*y)"},
                                      {"Objective/Control cost", "1e3"},
                                      {"State bounds/Upper bound", "1e-7"}});
    EXPECT_NEAR(scaled.objective / plain.objective, 1e-6, 1e-11);
    EXPECT_NEAR(*scaled.levels.back().state_violation / *plain.levels.back().state_violation, 1e-6,
                1e-8);
  }

  TEST(StateBounds, AllMethodsEnginesAndDegreesAgree)
  {
    const Summary reference = summarize(capped);
    for (const Settings &variant :
         std::vector<Settings>{{{"Solver/Method", "semismooth Newton"}},
                               {{"Solver/Method", "SQP"}},
                               {{"Discretization/Engine", "deal.II"}},
                               {{"Mesh/Subdivisions", "128"}, {"Mesh/Refinement steps", "0"}},
                               {{"Discretization/Degree", "2"}, {"Mesh/Refinement steps", "3"}},
                               {{"Mesh/Adaptivity/Enabled", "true"},
                                {"Mesh/Adaptivity/Maximum nodes", "8000"},
                                {"Mesh/Refinement steps", "30"}}})
      {
        const Summary run = summarize(capped + variant);
        EXPECT_TRUE(run.converged) << describe(variant);
        EXPECT_NEAR(run.objective, reference.objective, 3 * *reference.objective_error)
          << describe(variant);
      }
  }

  TEST(StateBounds, TheyHoldOnlyInTheirRegion)
  {
    const Settings probes = {{"Output/Probe points", "0.25, 0.7; 0.7, 0.35"}};
    const Summary run = summarize(capped + probes + Settings{{"State bounds/Region", "x < 0.4"}});
    EXPECT_NEAR(run.probes[0].state, 0.1, *run.levels.back().state_violation);
    EXPECT_LT(*run.levels.back().state_violation, 5e-3);
    EXPECT_GT(run.probes[1].state, 0.2);
    const Summary loose = summarize(capped + Settings{{"State bounds/Upper bound", "10"}});
    EXPECT_EQ(loose.levels.back().state_violation, 0.);
    EXPECT_EQ(loose.levels.back().corrections, 1U);
  }

  TEST(StateBounds, TheyAreMetOnRandomProblems)
  {
    for (unsigned int seed = 400; seed < 412; ++seed)
      {
        // A control without bounds that acts everywhere can meet any bound away from the boundary.
        Random random(seed);
        Settings problem = random_convex_problem(random) + Settings{{"Control/Lower bound", "none"},
                                                                    {"Control/Upper bound", "none"},
                                                                    {"Control/Boundary", ""},
                                                                    {"Control/Region", "1"}};
        problem.emplace_back("State bounds/Region",
                             std::string("x > 0.3 && x < 0.8 && y > 0.2 && y < 0.9") +
                               (problem[0].second == "3" ? "&& abs(z - 0.5) < 0.3" : ""));
        problem.emplace_back("State bounds/Upper bound", random.number(-0.1, 0.2));
        problem.emplace_back("State bounds/Lower bound", random.number(-0.4, -0.2));
        const Summary run = summarize(problem);
        const LevelSummary &last = run.levels.back();
        EXPECT_TRUE(last.converged) << describe(problem);
        EXPECT_LT(*last.state_violation, *run.levels[0].state_violation + 1e-3)
          << describe(problem);
        EXPECT_LT(*last.state_violation, 0.06) << describe(problem);
      }
  }

  TEST(StateBounds, WhatNoControlCanMeetIsNamed)
  {
    for (const Settings &obstacle : std::vector<Settings>{
           {{"Control/Lower bound", "10"}},
           {{"Control/Lower bound", "1.5"}},
           {{"Control/Actuators", "odd: x - 0.5"}, {"State equation/Source", "10"}}})
      {
        const Summary run = summarize(capped + obstacle);
        EXPECT_FALSE(run.converged) << describe(obstacle);
        EXPECT_THAT(run.message,
                    HasSubstr("no admissible control keeps the state within its State bounds"));
      }
    EXPECT_TRUE(summarize(capped + Settings{{"Control/Lower bound", "1.3"}}).converged);
  }

  TEST(StateBounds, ContradictionsAreRefused)
  {
    const auto refused = [](const Settings &change) {
      return refusal([&] { solve(capped + Settings{{"Mesh/Refinement steps", "0"}} + change); });
    };
    EXPECT_THAT(
      refused({{"State bounds/Upper bound", "x - 0.1"}}),
      AllOf(HasSubstr("State bounds/Upper bound"), HasSubstr("Dirichlet value 0 contradicts")));
    EXPECT_EQ(
      refused({{"State bounds/Upper bound", "x - 0.1"}, {"State bounds/Region", "x > 0.2"}}),
      "accepted");
    EXPECT_EQ(refused({{"State bounds/Upper bound", "-sin(pi*x)*sin(pi*y)"}}), "accepted");
    EXPECT_THAT(refused({{"State bounds/Lower bound", "sin(pi*x)*sin(pi*y)"}}), HasSubstr("cross"));
    EXPECT_THAT(refused({{"State bounds/Upper bound", "sqrt(x - 0.5)"}}), HasSubstr("not finite"));
    EXPECT_THAT(refused({{"Solver/Method", "projected gradient"}}),
                AllOf(HasSubstr("projected gradient"), HasSubstr("State bounds")));
  }
} // namespace mlcontrol::testing
