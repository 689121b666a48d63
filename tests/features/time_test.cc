#include "base/text.h"
#include "manufactured_course.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    /// The slowest mode of the unit square, which decays like exp(-λt).
    const Settings in_time = {{"Definitions", "s = sin(pi*x)*sin(pi*y); lambda = 2*pi^2"},
                              {"Mesh/Subdivisions", "6"},
                              {"Mesh/Refinement steps", "2"},
                              {"Time/End time", "0.1"},
                              {"Time/Steps", "4"},
                              {"Objective/Control cost", "1e-2"}};
    constexpr double decay_rate = 2 * M_PI * M_PI;

    const std::vector<double> &column(const Summary &summary, const std::string &name)
    {
      const auto found = std::find_if(summary.history.begin(), summary.history.end(),
                                      [&](const auto &entry) { return entry.first == name; });
      if (found == summary.history.end())
        throw std::runtime_error("no column " + name);
      return found->second;
    }

    Summary converged(const Settings &settings)
    {
      Summary summary = summarize(settings);
      EXPECT_TRUE(summary.converged) << summary.message << describe(settings);
      return summary;
    }

    double order_of_objective(const Summary &summary)
    {
      const auto last = summary.levels.end() - 1;
      return std::log2((last[-1].objective - last[-2].objective) /
                       (last->objective - last[-1].objective));
    }
  } // namespace

  TEST(TimeOnRanks, BothEnginesHaveTheSecondOrderWithOneCorrection)
  {
    ManufacturedCourse course;
    course.has_moving_wall = true;
    course.final_weight = 1;
    std::vector<double> objectives;
    for (const char *engine : {"patches", "deal.II"})
      {
        course.engine = engine;
        const Summary summary = converged(course.settings());
        const LevelSummary &last = summary.levels.back();
        EXPECT_EQ(last.steps, 16);
        EXPECT_EQ(last.corrections, 1);
        for (const std::optional<double> &order :
             {last.orders.control, last.orders.state, last.orders.adjoint})
          EXPECT_GT(order.value(), 1.8) << engine;
        objectives.push_back(summary.objective);
      }
    EXPECT_NEAR(objectives[0] / objectives[1], 1, 1e-5);
  }

  TEST(Time, TheBoundHoldsForEveryMethod)
  {
    ManufacturedCourse course;
    course.cost = 1e-3;
    const Settings settings = course.settings() + Settings{{"Mesh/Refinement steps", "1"}};
    const Solved exact = solve(settings + Settings{{"Solver/Tolerance", "1e-5"}});
    for (const char *method :
         {"multilevel correction", "semismooth Newton", "SQP", "projected gradient"})
      {
        const Summary summary = converged(settings + Settings{{"Solver/Method", method}});
        const LevelSummary &last = summary.levels.back();
        const LevelSummary &best = exact->result.summary.levels.back();
        EXPECT_LE(std::abs(last.control_norm - best.control_norm),
                  last.algebraic_error.value() + best.algebraic_error.value())
          << method;
        EXPECT_LE(std::abs(last.errors.control.value() - best.errors.control.value()),
                  2 * last.algebraic_error.value())
          << method;
        EXPECT_NEAR(summary.objective, best.objective, 0.1 * summary.objective_error.value())
          << method;
      }
  }

  TEST(Time, ARoughStartCostsNoOrderAndLeavesNoOscillation)
  {
    const Summary summary = converged(in_time + Settings{{"Time/Initial state", "1"},
                                                         {"Mesh/Refinement steps", "3"},
                                                         {"Objective/Control cost", "1e3"},
                                                         {"Output/Probe points", "0.0625, 0.5"}});
    EXPECT_GT(order_of_objective(summary), 1.8);
    const std::vector<double> &states = column(summary, "probe 1 state");
    EXPECT_EQ(states.size(), 33);
    EXPECT_EQ(states[0], 1);
    EXPECT_TRUE(std::is_sorted(states.rbegin(), states.rend() - 2));
    EXPECT_GT(states.back(), 0);
  }

  TEST(Time, AStepEndsWhereTheDataJumps)
  {
    const Summary summary =
      converged(in_time + Settings{{"State equation/Source", "100*s*(t > 0.0613)"},
                                   {"Objective/Desired state", "s*(t < 0.03)"},
                                   {"Mesh/Refinement steps", "3"}});
    EXPECT_THAT(column(summary, "t"), ::testing::IsSupersetOf({0.03, 0.0613}));
    EXPECT_EQ(summary.levels.back().steps, 32);
    EXPECT_GT(order_of_objective(summary), 1.8);
  }

  TEST(Time, APulseThatIsShorterThanAnyStepHasItsWholeEffect)
  {
    const Summary summary = converged(
      in_time + Settings{{"State equation/Source", "s*exp(-((t - 0.0412)/1e-4)^2)/(1e-4*sqrt(pi))"},
                         {"Objective/Control cost", "1e6"},
                         {"Output/Probe points", "0.5, 0.5"}});
    EXPECT_NEAR(summary.probes[0].state / std::exp(-decay_rate * (0.1 - 0.0412)), 1, 0.02);
  }

  TEST(TimeOnRanks, TheInitialStateIsFoundFromTheFinalOne)
  {
    const Settings settings =
      in_time + Settings{{"State equation/Capacity", "2"},     {"Objective/Weight", "0"},
                         {"Objective/Final state", "s"},       {"Objective/Final weight", "1"},
                         {"Control/Acts on", "initial state"}, {"Output/Probe points", "0.5, 0.5"}};
    const double e = std::exp(-decay_rate * 0.05);
    const Summary free = converged(settings);
    EXPECT_NEAR(free.probes[0].control / (e / (e * e + 0.01)), 1, 0.01);
    EXPECT_NEAR(column(free, "probe 1 state")[0] / free.probes[0].control, 1, 0.01);

    // The shape's square has the integral 1/4.
    const Summary one = converged(settings + Settings{{"Control/Actuators", "a: s"}});
    EXPECT_NEAR(one.actuators[0].second / (e / (e * e + 0.04)), 1, 0.01);
  }

  TEST(TimeOnRanks, AConstantControlIsThatOfItsOneAmplitude)
  {
    const Settings settings = in_time + Settings{{"Objective/Desired state", "0.1*s"},
                                                 {"Control/Constant in time", "true"},
                                                 {"Output/Probe points", "0.5, 0.5"}};
    const Summary free = converged(settings);
    const Summary one = converged(settings + Settings{{"Control/Actuators", "a: 2*s"}});
    EXPECT_NEAR(free.objective / one.objective, 1, 1e-3);
    EXPECT_THAT(column(free, "probe 1 control"),
                ::testing::Each(::testing::DoubleNear(2 * one.actuators[0].second, 0.01)));
    EXPECT_EQ(one.determination.size(), 1);
  }

  TEST(TimeOnRanks, ABudgetsMultiplierIsTheSlopeOfTheObjective)
  {
    for (const Settings &control :
         std::vector<Settings>{{},
                               {{"Control/Actuators", "a: x < 0.5; b: s"}},
                               {{"Control/Constant in time", "true"}},
                               {{"Control/Factor", "1 + state"}}})
      {
        const Settings settings = in_time + control +
                                  Settings{{"Objective/Desired state", "s"},
                                           {"Control/Lower bound", "0"},
                                           {"Mesh/Refinement steps", "1"},
                                           {"Solver/Tolerance", "0.01"}};
        const auto with_budget = [&](const char *budget) {
          return converged(settings + Settings{{"Control/Budget", budget}});
        };
        const double slope =
          (with_budget("0.0098").objective - with_budget("0.0102").objective) / 0.0004;
        EXPECT_NEAR(with_budget("0.01").budget_multiplier.value() / slope, 1, 0.01)
          << describe(control);
        EXPECT_EQ(with_budget("100").budget_multiplier, 0);
      }
  }

  TEST(TimeOnRanks, AnActuatorKeepsToBoundsThatMove)
  {
    const Summary summary = converged(in_time + Settings{{"Objective/Desired state", "100*s"},
                                                         {"Control/Actuators", "a: s*(1 + 10*t*x)"},
                                                         {"Control/Upper bound", "1 + 10*t"}});
    const std::vector<double> &times = column(summary, "t");
    for (std::size_t i = 0; i + 1 < times.size(); ++i)
      {
        EXPECT_DOUBLE_EQ(column(summary, "a")[i], 1 + 10 * times[i]);
        EXPECT_DOUBLE_EQ(column(summary, "a:upper")[i], 1 + 10 * times[i]);
      }
  }

  TEST(Time, TheStateKeepsToABoundThatMoves)
  {
    const Summary summary = converged(in_time + Settings{{"Objective/Desired state", "10*s"},
                                                         {"State bounds/Upper bound", "0.1 + t"},
                                                         {"Mesh/Refinement steps", "1"},
                                                         {"Output/Probe points", "0.5, 0.5"}});
    EXPECT_LT(summary.levels.back().state_violation.value(), 0.02);
    EXPECT_NEAR(column(summary, "probe 1 state")[5], 0.1 + column(summary, "t")[5], 0.02);
  }

  TEST(Time, ALongHorizonHasTheStationaryOptimumInItsMiddle)
  {
    const Settings walls = {{"Boundary conditions/Dirichlet", "left, right: 0"},
                            {"Boundary conditions/Flux", "others: 0"}};
    for (const Settings &kind : std::vector<Settings>{
           walls + Settings{{"Control/Boundary", "top"}, {"Control/Upper bound", "2"}},
           walls + Settings{{"Control/Boundary", "left"}},
           {{"Mesh/Coordinates", "axisymmetric"}, {"State equation/Diffusion", "1 + state^2"}},
           {{"State equation/Convection", "[60, 0]"}, {"Objective/Observations", "0.7, 0.5: 0.3"}},
           {{"State equation/Components", "a, b"},
            {"State equation/Reaction", "[3*a, -5*a]"},
            {"Objective/Desired state", "[0, x]"},
            {"Control/Region", "[1, 0]"}}})
      {
        const Settings settings =
          Settings{{"Mesh/Subdivisions", "5"},           {"Mesh/Refinement steps", "1"},
                   {"Objective/Desired state", "x + y"}, {"Objective/Control cost", "0.01"},
                   {"Solver/Tolerance", "0.01"},         {"Output/Probe points", "0.4, 0.6"}} +
          kind;
        const Summary stationary = converged(settings);
        const Summary course =
          converged(settings + Settings{{"Time/End time", "4"}, {"Time/Steps", "4"}});
        EXPECT_NEAR(
          column(course, stationary.components.empty() ? "probe 1 state" : "probe 1 state a")[5] /
            stationary.probes[0].state,
          1, 0.01)
          << describe(kind);
      }
  }

  TEST(Time, AComponentWithoutCapacityFollowsAtOnceAndUnitsDoNotMatter)
  {
    const auto in_unit = [](const std::string &unit) {
      return converged(in_time + Settings{{"Definitions", "s = sin(pi*x)*sin(pi*y); L = " + unit},
                                          {"Mesh/Refinement steps", "1"},
                                          {"State equation/Components", "slow, fast"},
                                          {"State equation/Capacity", "[1, 0]"},
                                          {"State equation/Reaction", "[0, -2*pi^2*L*slow]"},
                                          {"Time/Initial state", "[s, 0]"},
                                          {"Objective/Weight", "[0, 1/L^2]"},
                                          {"Objective/Final weight", "[0, 1/L^2]"},
                                          {"Control/Region", "[1, 0]"},
                                          {"Output/Probe points", "0.5, 0.5"}});
    };
    const Summary plain = in_unit("1");
    EXPECT_NEAR(plain.probes[0].state_components[1] / plain.probes[0].state_components[0], 1, 0.02);
    EXPECT_NEAR(in_unit("1e7").objective / plain.objective, 1, 1e-4);
  }

  TEST(TimeOnRanks, ADiffusivityIsFoundFromReadingsAtMoments)
  {
    const Scratch folder;
    std::string rows = "x,y,time [s],value\n";
    for (const double t : {0.013, 0.05, 0.1})
      rows += "0.5,0.5," + format_exactly(t) + "," +
              format_exactly(std::exp(-decay_rate * 0.4 * t)) + "\n";
    const Summary summary =
      converged(in_time + Settings{{"Time/Initial state", "s"},
                                   {"State equation/Diffusion", "0"},
                                   {"Objective/Weight", "0"},
                                   {"Objective/Control cost", "1e-6"},
                                   {"Objective/Observations", folder.write("log.csv", rows)},
                                   {"Control/Acts on", "diffusion"},
                                   {"Control/Actuators", "kappa: 1"},
                                   {"Control/Constant in time", "true"},
                                   {"Control/Nominal value", "1"},
                                   {"Control/Lower bound", "0.01"}});
    EXPECT_NEAR(summary.actuators[0].second, 0.4, 0.004);
    ASSERT_EQ(summary.observations.size(), 3);
    EXPECT_EQ(summary.observations[0].time, 0.013);
    EXPECT_LT(std::abs(summary.observations[2].residual[0]), 0.01);
  }

  TEST(Time, ACoefficientThatChangesIsFoundFromASensor)
  {
    // An even state that loses h(t) y follows exp(-∫h).
    const Summary summary = converged({{"Mesh/Subdivisions", "2"},
                                       {"Mesh/Refinement steps", "2"},
                                       {"Time/End time", "1"},
                                       {"Time/Initial state", "1"},
                                       {"Boundary conditions/Flux", "all: 0"},
                                       {"Objective/Weight", "0"},
                                       {"Objective/Observations", "0.3, 0.4: exp(-t - t^2)"},
                                       {"Objective/Control cost", "1e-7"},
                                       {"Control/Actuators", "h: 1"},
                                       {"Control/Factor", "-state"},
                                       {"Control/Nominal value", "2"},
                                       {"Control/Lower bound", "0"}});
    for (const std::size_t row : {8, 16, 24})
      EXPECT_NEAR(column(summary, "h")[row], 1 + 2 * column(summary, "t")[row], 0.02);
  }

  TEST(Time, TheNoiseOfALogCountsInTheObjectiveButNotInTheControl)
  {
    const Scratch folder;
    std::string rows = "time,TC1\n";
    for (unsigned int i = 0; i <= 2000; ++i)
      rows += format_exactly(i * 0.1 / 2000) + (i % 2 == 0 ? ",0.8\n" : ",0.2\n");
    const Settings settings =
      in_time + Settings{{"Objective/Weight", "0"}, {"Control/Actuators", "a: s"}};
    const Summary clean =
      converged(settings + Settings{{"Objective/Observations", "0.5, 0.5: 0.5"}});
    const Summary noisy =
      converged(settings + Settings{{"Data", "TC1: " + folder.write("log.csv", rows)},
                                    {"Objective/Observations", "0.5, 0.5: TC1"}});
    EXPECT_NEAR(noisy.levels.back().control_norm / clean.levels.back().control_norm, 1, 2e-3);
    EXPECT_NEAR(noisy.objective - clean.objective, 0.1 * 0.03 / 2, 5e-5);
  }

  TEST(Time, TheSummarySaysWhetherTheStepsOrTheMeshLimitTheAccuracy)
  {
    ManufacturedCourse course;
    course.n_steps = 1;
    EXPECT_GT(
      converged(course.settings() + Settings{{"Mesh/Subdivisions", "12"}}).share_of_steps.value(),
      0.75);
    course.n_steps = 24;
    EXPECT_LT(
      converged(course.settings() + Settings{{"Mesh/Subdivisions", "3"}}).share_of_steps.value(),
      0.25);
  }

  TEST(Time, AStateThatBlowsUpIsReportedWithItsTime)
  {
    const Summary summary = summarize(in_time + Settings{{"Mesh/Refinement steps", "0"},
                                                         {"Time/Initial state", "20"},
                                                         {"State equation/Reaction", "-state^2"},
                                                         {"Boundary conditions/Flux", "all: 0"},
                                                         {"Control/Lower bound", "0"}});
    EXPECT_FALSE(summary.converged);
    EXPECT_THAT(summary.message, ::testing::HasSubstr("No state was found beyond the time 0.0"));
  }

  TEST(Time, MistakesAreRefusedByName)
  {
    const Scratch folder;
    const std::string log = folder.write("log.csv", "t,q\n0,1\n0.02,2\n0.04,3\n");
    for (const auto &[settings, cause] : std::vector<std::pair<Settings, std::string>>{
           {{{"Mesh/Adaptivity/Enabled", "true"}}, "not available in time"},
           {{{"State equation/Model", "Stokes"}}, "only as a stationary problem"},
           {{{"Solver/Initial state", "1"}}, "Time/Initial state"},
           {{{"State equation/Capacity", "0"}}, "must be positive"},
           {{{"State equation/Capacity", "1 - 20*t"}}, "and the time 0.05"},
           {{{"State equation/Capacity", "1 + state"}}, "stored heat"},
           {{{"State equation/Diffusion", "0.05 - t"}}, "must be positive"},
           {{{"State equation/Source", "sqrt(0.05 - t)"}}, "Source: the value is not finite"},
           {{{"State equation/Source", "T"}}, "unknown name 'T'"},
           {{{"Objective/Weight", "0.05 - t"}}, "it is negative"},
           {{{"Control/Lower bound", "t"}, {"Control/Upper bound", "0.05"}}, "the bounds cross"},
           {{{"Control/Lower bound", "t"},
             {"Control/Upper bound", "0.05"},
             {"Control/Actuators", "a: 1"}},
            "the bounds cross"},
           {{{"Control/Constant in time", "true"}, {"Control/Upper bound", "t"}},
            "cannot depend on the time"},
           {{{"Control/Constant in time", "true"}, {"Control/Factor", "state"}},
            "Give Control/Actuators"},
           {{{"Control/Acts on", "initial state"}, {"Control/Factor", "state"}},
            "no Factor that knows the state"},
           {{{"Control/Region", "t > 1"}}, "acts nowhere"},
           {{{"Data", "q: " + log}, {"State equation/Source", "q"}},
            "log.csv has 3 times from 0 to 0.04"},
           {{{"Objective/Observations", log}}, "name those in Data"},
           {{{"Objective/Observations", folder.write("late.csv", "x,y,t,value\n0.5,0.5,0.2,1\n")}},
            "late.csv:2: its time 0.2"},
           {{{"Time/Steps", "10000000"}, {"Mesh/Refinement steps", "5"}}, "Time/Steps = "},
           {{{"Time/End time", "0"}, {"State equation/Source", "t"}}, "Time/End time is above 0"},
           {{{"Time/End time", "0"}, {"Objective/Final weight", "1"}}, "stationary"}})
      EXPECT_THAT(refusal([&all = settings] {
                    summarize(in_time + Settings{{"Mesh/Refinement steps", "0"}} + all);
                  }),
                  ::testing::HasSubstr(cause));
  }

  TEST(Time, OnlyAUsersOwnLowerCaseTHidesTheTime)
  {
    const auto objective = [](const std::string &definitions, const std::string &target) {
      return converged(in_time + Settings{{"Mesh/Refinement steps", "0"},
                                          {"Definitions", definitions},
                                          {"Objective/Desired state", target}})
        .objective;
    };
    EXPECT_EQ(objective("T = 3", "T*t"), objective("", "3*t"));
    EXPECT_EQ(objective("t = 3", "t"), objective("", "3"));
  }
} // namespace mlcontrol::testing
