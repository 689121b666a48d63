// The values are those of independent solvers or of series; each case's file says which.

#include "input/data_check.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    Summary
    expect_objective(const std::string &file, const double objective, const double tolerance)
    {
      Summary summary = summarize(from_file(file));
      EXPECT_TRUE(summary.converged) << summary.message;
      EXPECT_NEAR(summary.objective / objective, 1, tolerance);
      return summary;
    }
  } // namespace

  TEST(ProblemClass, MaterialsRadiationAndRegions)
  {
    // The independent solver had the straight cells.
    const Summary summary = summarize(from_file("parameter_files/heated_plate.prm") +
                                      Settings{{"Mesh/Follow curves", "false"}});
    EXPECT_NEAR(summary.objective / 1.810726e-5, 1, 2e-4);
    EXPECT_NEAR(summary.probes[0].state, 1.499606, 1e-4);
  }

  TEST(ProblemClass, ASparseControlIsExactlyZeroOrAtItsBound)
  {
    const Summary summary =
      expect_objective("parameter_files/sparse_actuators.prm", 0.016890769, 5e-5);
    EXPECT_EQ(summary.probes[0].control, 0);
    EXPECT_EQ(summary.probes[1].control, 30);
  }

  TEST(ProblemClass, DirichletValues)
  {
    expect_objective("tests/cases/negri.prm", 0.15831919, 1e-4);
  }

  TEST(ProblemClass, BoundaryControlAndObservation)
  {
    expect_objective("tests/cases/neumann_control.prm", 8.077033e-6, 1e-3);
  }

  TEST(ProblemClass, AReactionThatIsNotMonotone)
  {
    expect_objective("tests/cases/robin_semilinear.prm", 0.07881749, 1e-5);
  }

  TEST(ProblemClass, NoDirichletPart)
  {
    EXPECT_GT(expect_objective("tests/cases/troeltzsch.prm", 1026.5580, 1e-5)
                .levels.back()
                .orders.control.value(),
              1.8);
  }

  TEST(ProblemClass, AReactionThatIsSingularOrUndefinedAtZero)
  {
    // With constant data the optimum is constant: y minimises (y - 2)²/2 + φ(y)²/2.
    for (const auto &[reaction, state] :
         {std::pair("state^3", 0.82855297), {"log(state)", 1.68957972}})
      {
        const Summary summary = summarize({{"State equation/Reaction", reaction},
                                           {"Boundary conditions/Flux", "all: 0"},
                                           {"Objective/Desired state", "2"},
                                           {"Objective/Control cost", "1"},
                                           {"Mesh/Refinement steps", "1"},
                                           {"Output/Probe points", "0.3, 0.3"}});
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_NEAR(summary.probes[0].state, state, 1e-6);
      }
  }

  TEST(ProblemClass, BoundaryControlHasSecondOrderOnAllCellsWithAllMethods)
  {
    // y = 1 - x + b(x) c(y) and p = -α (1 - x)(1 + c(y)/2), with the control u = 1 + c(y)/2 on the
    // left.
    const Settings problem = {{"Definitions", "c = cos(pi*y); b = (1 - x)^2/4; s = 1 - x + b*c"},
                              {"Mesh/Subdivisions", "4"},
                              {"Mesh/Refinement steps", "2"},
                              {"State equation/Source", "(pi^2*b - 1/2)*c"},
                              {"Boundary conditions/Dirichlet", "right: 0"},
                              {"Boundary conditions/Flux", "others: 0"},
                              {"Objective/Desired state", "s + alpha*(1 - x)*pi^2*c/2"},
                              {"Objective/Boundary term", "left: -alpha*(1 + c/2)*state"},
                              {"Objective/Control cost", "0.1"},
                              {"Control/Boundary", "left"},
                              {"Exact solution/Control", "1 + c/2"},
                              {"Exact solution/State", "s"}};
    for (const Settings &type : cell_types())
      for (const char *method :
           {"multilevel correction", "semismooth Newton", "projected gradient", "SQP"})
        {
          const Summary summary = summarize(type + problem + Settings{{"Solver/Method", method}});
          EXPECT_TRUE(summary.converged) << method;
          EXPECT_GT(summary.levels.back().orders.control.value(), 1.7) << method;
          EXPECT_GT(summary.levels.back().orders.state.value(), 1.8) << method;
        }
  }

  TEST(ProblemClass, ATableActsAsTheFormulaThatItSamples)
  {
    const Scratch scratch;
    const Settings problem = {
      {"Data", "t: " + scratch.write("t.csv", "0,0,1\n1,0,-1\n0,1,1\n1,1,0\n")},
      {"Objective/Control cost", "1e-3"},
      {"Mesh/Refinement steps", "2"}};
    EXPECT_NEAR(
      summarize(problem + Settings{{"Objective/Desired state", "t"}}).objective,
      summarize(problem + Settings{{"Objective/Desired state", "1 + x*y - 2*x"}}).objective, 1e-12);
    EXPECT_THAT(refusal([&] {
                  summarize(problem + Settings{{"Mesh/Upper corner", "1, 1.6"},
                                               {"Objective/Desired state", "t"}});
                }),
                HasSubstr("outside the table"));
  }

  TEST(ProblemClass, ProbesInterpolateUpToTheCornersAndKnowWhereTheControlActs)
  {
    for (const Settings &type : cell_types())
      {
        const char *points =
          type[0].second == "3" ? "0.123, 0.77, 1; 0, 1, 1" : "0.123, 0.77; 0, 1";
        const Summary summary =
          summarize(type + Settings{{"Objective/Control cost", "1"},
                                    {"Mesh/Subdivisions", "3"},
                                    {"Mesh/Refinement steps", "2"},
                                    {"Boundary conditions/Dirichlet", "right: 0"},
                                    {"Boundary conditions/Flux", "others: 0"},
                                    {"Control/Boundary", "left"},
                                    {"Control/Lower bound", "2"},
                                    {"Control/Upper bound", "2"},
                                    {"Output/Probe points", points}});
        EXPECT_NEAR(summary.probes[0].state, 2 * (1 - 0.123), 1e-9);
        EXPECT_EQ(summary.probes[0].control, 0);
        EXPECT_NEAR(summary.probes[1].state, 2, 1e-9);
        EXPECT_EQ(summary.probes[1].control, 2);
      }
  }

  TEST(Refusals, EachMistakeIsNamedOnAllRanks)
  {
    const Settings valid = {{"Objective/Control cost", "0.01"},
                            {"Control/Upper bound", "1"},
                            {"Mesh/Subdivisions", "4"},
                            {"Mesh/Refinement steps", "1"}};
    const std::vector<std::array<std::string, 3>> mistakes = {
      {"Objective/Control cost", "0", "positive"},
      {"Objective/Control cost", "", "required"},
      {"Objective/Sparsity cost", "-1", "from 0"},
      {"Objective/Desired state", "sqrt(0.9 - y)", "not finite at the point ("},
      {"Objective/Desired state", "state", "cannot depend"},
      {"Objective/Weight", "x - 0.1", "negative"},
      {"State equation/Reaction", "y^3", "'state'"},
      {"State equation/Reaction", "state*log(x - 0.2)", "not finite"},
      {"State equation/Diffusion", "x - 0.1", "positive"},
      {"State equation/Source", "1/0", "not finite"},
      {"Control/Lower bound", "2*x*y", "bounds cross"},
      {"Control/Region", "x > 2", "nowhere"},
      {"Control/Boundary", "left, others", "Dirichlet"},
      {"Boundary conditions/Dirichlet", "lefft: 0", "Did you mean 'left'"},
      {"Boundary conditions/Dirichlet", "left: 0", "right (1)"},
      {"Boundary conditions/Dirichlet", "all: 1/x", "not finite at the point (0, "},
      {"Boundary conditions/Dirichlet", "0", "parts: formula"},
      {"Boundary conditions/Flux", "all: 0", "singular"},
      {"Definitions", "a = 1; a = 2", "taken"},
      {"Exact solution/State", "log(-x)", "not finite"},
      {"Mesh/File", "absent.msh", "absent.msh"},
      {"Mesh/Refinement steps", "20", "largest refinement that fits"},
      {"Mesh/Subdivisions", "1000000", "memory"},
      {"Mesh/Subdivisions", "2, 2, 2", "commas"},
      {"Mesh/Upper corner", "1, -1", "above"},
      {"Output/Probe points", "2, 2", "outside"},
      {"Solver/Corrections per level", "0", "automatic"}};
    for (const std::array<std::string, 3> &mistake : mistakes)
      {
        const std::string message = refusal([&] {
          solve(valid + Settings{{mistake[0], mistake[1]}});
        });
        EXPECT_THAT(message, ::testing::AllOf(HasSubstr(mistake[0]), HasSubstr(mistake[2])));
        EXPECT_EQ(message, refusal([&] {
                    check_data(*make_study(valid + Settings{{mistake[0], mistake[1]}}));
                  }));
      }
  }

  TEST(Refusals, DataNeedNotBeDefinedWhereItDoesNotMatter)
  {
    EXPECT_TRUE(summarize({{"Objective/Control cost", "0.01"},
                           {"Mesh/Refinement steps", "1"},
                           {"Objective/Weight", "x > 0.5"},
                           {"Objective/Desired state", "sqrt(x - 0.5)"},
                           {"Control/Region", "y > 0.5"},
                           {"Control/Upper bound", "sqrt(y - 0.5)"},
                           {"Boundary conditions/Dirichlet", "others: 0"},
                           {"Boundary conditions/Flux", "right: sqrt(x - 0.99) - state/x"}})
                  .converged);
  }
} // namespace mlcontrol::testing
