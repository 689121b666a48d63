#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::HasSubstr;

    /// Squares of the side 1/n.
    Settings tiles(const unsigned int n)
    {
      std::string list;
      for (unsigned int i = 0; i < n * n; ++i)
        list += "t" + std::to_string(i) + ": abs(n*x - 0.5 - " + std::to_string(i % n) +
                ") < 0.5 && abs(n*y - 0.5 - " + std::to_string(i / n) + ") < 0.5;";
      return {{"Definitions", "n = " + std::to_string(n)},
              {"Control/Actuators", list},
              {"Objective/Desired state", "x*y"},
              {"Control/Lower bound", "0"},
              {"Control/Upper bound", "30"},
              {"Objective/Control cost", format_exactly(1e-3 / n / n)}};
    }
  } // namespace

  TEST(Actuators, SineShapesTakeTheirExactValuesWithBoundsAndSparsity)
  {
    for (unsigned int seed = 0; seed < 12; ++seed)
      {
        // The shapes are eigenfunctions, so each value solves a problem of its own.
        Random random(seed);
        const double cost = std::pow(10, random.between(-9, -3));
        const double sparsity = random.chance(0.5) ? 1e-3 : 0;
        std::vector<std::string> shapes;
        std::vector<std::string> targets;
        std::vector<std::string> values;
        for (int k = 0; k < 4; ++k)
          {
            const int m = 1 + k / 2;
            const int n = 1 + k % 2;
            const std::string shape =
              "sin(" + std::to_string(m) + "*pi*x)*sin(" + std::to_string(n) + "*pi*y)";
            const double eigenvalue = M_PI * M_PI * (m * m + n * n);
            const double target = random.between(-1, 1);
            const double pull = std::max(std::abs(target) / (4 * eigenvalue) - sparsity, 0.);
            shapes.push_back("m" + std::to_string(k) + ": " + shape);
            targets.push_back(format_exactly(target) + "*" + shape);
            values.push_back(format_exactly(
              std::clamp(std::copysign(pull, target) / (0.25 / eigenvalue / eigenvalue + cost),
                         -20., k == 1 ? 5. : 1e9)));
          }
        const std::array<const char *, 3> methods = {"multilevel correction", "semismooth Newton",
                                                     "SQP"};
        const Settings problem = discretizations(cell_types()[seed % 2], 2)[seed / 4] +
                                 Settings{{"Control/Actuators", join(shapes, ";")},
                                          {"Objective/Desired state", join(targets, " + ")},
                                          {"Objective/Control cost", format_exactly(cost)},
                                          {"Objective/Sparsity cost", format_exactly(sparsity)},
                                          {"Control/Lower bound", "-20"},
                                          {"Control/Upper bound", "[none, 5, none, none]"},
                                          {"Exact solution/Control", "[" + join(values) + "]"},
                                          {"Solver/Method", methods[seed % 3]},
                                          {"Mesh/Refinement steps", "3"}};
        const Summary run = summarize(problem);
        const LevelSummary &last = run.levels.back();
        EXPECT_TRUE(run.converged) << describe(problem);
        EXPECT_LE(*last.errors.control, 3e-3 * last.control_norm) << describe(problem);
        EXPECT_LE(*last.errors.control, 3 * *last.discretization_error + 1e-12)
          << describe(problem);
        for (std::size_t k = 0; k < values.size(); ++k)
          EXPECT_NEAR(run.actuators[k].second, *to_number(values[k]), *last.errors.control + 1e-12);
      }
  }

  TEST(Actuators, TheirValuesConvergeAtTheSecondOrder)
  {
    EXPECT_NEAR(
      *summarize(from_file("tests/cases/sine_actuators.prm")).levels.back().orders.control, 2,
      0.05);
  }

  TEST(Actuators, FourHeatersHaveTheValuesOfAnIndependentSolver)
  {
    const Settings heaters = from_file("parameter_files/heaters.prm") +
                             Settings{{"Output/Probe points", "0.75, 0.25; 0.25, 0.75"}};
    for (const Settings &variant :
         std::vector<Settings>{{},
                               {{"Solver/Method", "projected gradient"}},
                               {{"Mesh/Subdivisions", "7"}},
                               {{"Mesh/Subdivisions", "128"}, {"Mesh/Refinement steps", "0"}},
                               {{"Mesh/Adaptivity/Enabled", "true"},
                                {"Mesh/Adaptivity/Maximum nodes", "10000"},
                                {"Mesh/Refinement steps", "30"}}})
      {
        const Summary run = summarize(heaters + variant);
        EXPECT_TRUE(run.converged) << describe(variant);
        EXPECT_NEAR(run.objective / 0.0234279, 1, 1e-3) << describe(variant);
        EXPECT_EQ(run.actuators[0], (std::pair<std::string, double>("sw", 0)));
        EXPECT_NEAR(run.actuators[1].second, 10.8663, 0.02) << describe(variant);
        EXPECT_EQ(run.probes[0].control, run.actuators[1].second);
        EXPECT_EQ(run.probes[1].control, 0);
      }
  }

  TEST(Actuators, ManyTakeNoMoreSolvesAndApproachTheFreeControl)
  {
    const Summary few = summarize(tiles(2));
    const Summary many = summarize(tiles(31));
    const Summary free = summarize(tiles(1) + Settings{{"Control/Actuators", ""}});
    EXPECT_TRUE(many.converged);
    EXPECT_LE(many.levels.back().linear_solves, few.levels.back().linear_solves + 2);
    EXPECT_GT(many.objective, free.objective);
    EXPECT_NEAR(many.objective / free.objective, 1, 2e-3);
  }

  TEST(Actuators, TheyActOnFluxesAndDirichletValuesAndInAFlow)
  {
    // The target is the state of the values 2 and -1, which the elements hold exactly.
    const Settings reachable = {{"Objective/Control cost", "1e-12"},
                                {"Objective/Desired state", "2*x - x*y"},
                                {"Mesh/Refinement steps", "2"}};
    for (const Settings &place :
         std::vector<Settings>{{{"Control/Boundary", "all"}, {"Control/Actuators", "a: x; b: x*y"}},
                               {{"Boundary conditions/Dirichlet", "others: 2*x - x*y"},
                                {"Boundary conditions/Flux", "right: 0"},
                                {"Control/Boundary", "right"},
                                {"Control/Actuators", "a: 1; b: y"}},
                               {{"Boundary conditions/Dirichlet", "all: 2*x - x*y"},
                                {"State equation/Diffusion", "1e-3"},
                                {"State equation/Convection", "[1, 0]"},
                                {"Control/Actuators", "a: 1; b: y"}}})
      for (const char *method : {"multilevel correction", "semismooth Newton"})
        {
          const Summary run = summarize(reachable + place + Settings{{"Solver/Method", method}});
          EXPECT_TRUE(run.converged) << describe(place) << run.message;
          EXPECT_NEAR(run.actuators[0].second, 2, 1e-5) << describe(place);
          EXPECT_NEAR(run.actuators[1].second, -1, 1e-5) << describe(place);
        }
  }

  TEST(Actuators, HeatersSensorsAndALimitWorkTogether)
  {
    const Settings mould =
      from_file("parameter_files/mould.prm") + Settings{{"Mesh/Refinement steps", "2"}};
    const Summary run = summarize(mould);
    const Summary unlimited = summarize(mould + Settings{{"State bounds/Upper bound", "none"}});
    EXPECT_TRUE(run.converged);
    EXPECT_GT(run.objective, 1.1 * unlimited.objective);
    EXPECT_LT(*run.levels.back().state_violation, 0.05);
    EXPECT_NEAR(
      summarize(mould + Settings{{"Discretization/Degree", "2"}, {"Mesh/Refinement steps", "1"}})
        .objective,
      run.objective, 3 * *run.objective_error);
  }

  TEST(Actuators, MistakesAreRefusedByName)
  {
    const auto refused = [](const Settings &change) {
      return refusal([&] { solve(tiles(2) + Settings{{"Mesh/Refinement steps", "0"}} + change); });
    };
    EXPECT_THAT(refused({{"Control/Upper bound", "[1, 2]"}}),
                AllOf(HasSubstr("Upper bound"), HasSubstr("4 actuators")));
    EXPECT_THAT(refused({{"Control/Upper bound", "x"}}), HasSubstr("position"));
    EXPECT_THAT(refused({{"Control/Upper bound", "[1, 1, -1, 1]"}}),
                AllOf(HasSubstr("cross"), HasSubstr("'t2'")));
    EXPECT_THAT(refused({{"Control/Actuators", "a: x; a: y"}}), HasSubstr("twice"));
    EXPECT_THAT(refused({{"Control/Actuators", "a: x; far: x > 2"}}),
                AllOf(HasSubstr("'far'"), HasSubstr("zero")));
    EXPECT_THAT(refused({{"Control/Region", "x < 0.4"}}),
                AllOf(HasSubstr("'t1'"), HasSubstr("zero wherever")));
    EXPECT_THAT(refused({{"Control/Actuators", "a: log(x - 0.5)"}}),
                AllOf(HasSubstr("'a'"), HasSubstr("not finite")));
    EXPECT_THAT(refused({{"Control/Actuators", "a: state"}}), HasSubstr("state"));
    EXPECT_THAT(refused(tiles(32)), HasSubstr("at most 1000"));
  }
} // namespace mlcontrol::testing
