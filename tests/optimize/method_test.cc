// The methods against the paper, against exact solutions and against each other.

#include "base/text.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    const Settings published = {{"Solver/Corrections per level", "1"}};
    const Settings exactly = {{"Solver/Method", "semismooth Newton"}, {"Solver/Tolerance", "1e-4"}};

    Settings small_cost(const std::string &cost, const std::string &steps = "3")
    {
      return from_file("parameter_files/small_control_cost.prm") +
             Settings{{"Objective/Control cost", cost}, {"Mesh/Refinement steps", steps}};
    }

    void expect_converged(const Summary &summary)
    {
      EXPECT_TRUE(summary.converged) << summary.message;
      EXPECT_LE(summary.levels.back().algebraic_error.value(),
                0.1 * summary.levels.back().discretization_error.value());
    }

    void expect_second_order(const Settings &settings, const double least)
    {
      const Summary summary = summarize(settings);
      expect_converged(summary);
      const FieldFigures &orders = summary.levels.back().orders;
      for (const std::optional<double> &order : {orders.control, orders.state, orders.adjoint})
        EXPECT_NEAR(order.value(), 2, 2 - least);
    }
  } // namespace

  TEST(Paper, TablesOneAndTwoAreMet)
  {
    const std::vector<double> controls = {1.316909e-3, 3.289924e-4, 8.206814e-5, 2.051887e-5};
    const std::vector<double> states = {4.322249e-4, 1.081827e-4, 2.705474e-5, 6.764356e-6};
    const Summary summary = summarize(from_file("parameter_files/example1.prm") + published);
    for (std::size_t i = 0; i < controls.size(); ++i)
      {
        const LevelSummary &level = summary.levels[i + 2];
        EXPECT_NEAR(level.errors.control.value() / controls[i], 1, 0.005);
        EXPECT_NEAR(level.errors.state.value() / states[i], 1, 0.005);
        EXPECT_EQ(level.coarse_dimension, 101);
      }

    const Summary diagonal = summarize(from_file("parameter_files/paper_tables_corrected.prm") +
                                       Settings{{"Mesh/Coarse refinements", "1"}});
    EXPECT_EQ(diagonal.levels.back().coarse_dimension, 433 + 2);
    EXPECT_NEAR(diagonal.levels.back().errors.control.value() / 3.289925e-4, 1, 0.005);
  }

  TEST(Paper, TheSemilinearExampleMatchesAnIndependentSolver)
  {
    const Summary summary = summarize(from_file("parameter_files/example2.prm") + published +
                                      Settings{{"Mesh/Refinement steps", "4"}});
    EXPECT_NEAR(summary.objective, 2.2758322, 2e-6);
    EXPECT_NEAR(summary.levels.back().errors.control.value() / 1.24433e-4, 1, 0.005);
  }

  TEST(Paper, BothExamplesTakeOneCorrectionOnTheFirstCoarseSpace)
  {
    for (const char *file : {"parameter_files/example1.prm", "parameter_files/example2.prm"})
      for (const auto &[mesh, dimension] :
           {std::pair("meshes/square_139.msh", 101U), {"meshes/square_68.msh", 42U}})
        {
          const Summary summary = summarize(from_file(file) + Settings{{"Mesh/File", mesh}});
          for (std::size_t i = 1; i < summary.levels.size(); ++i)
            {
              EXPECT_EQ(summary.levels[i].corrections, 1);
              EXPECT_EQ(summary.levels[i].coarse_dimension, dimension);
            }
        }
  }

  TEST(Paper, ThePublishedAlgorithmCorrectsWhateverTheFirstLevelNeeded)
  {
    // A mesh too large to factorise, whose first level is solved directly. With a law that knows
    // the gradient it has no aggregates either.
    const Settings large = {{"Mesh/Subdivisions", "96"},
                            {"Mesh/Refinement steps", "1"},
                            {"Objective/Desired state", "exp(2*x)*sin(2*pi*x)*sin(2*pi*y)/6"},
                            {"Objective/Control cost", "1e-5"},
                            {"Control/Upper bound", "30"}};
    for (const Settings &problem :
         {large, large + Settings{{"Objective/Domain term", "1e-3*state_x^2"}}, small_cost("1e-8"),
          small_cost("1e-3") + Settings{{"State bounds/Upper bound", "0.01"}}})
      {
        const Summary summary = summarize(problem + published);
        ASSERT_GT(summary.levels.size(), 1) << describe(problem);
        for (std::size_t i = 1; i < summary.levels.size(); ++i)
          {
            EXPECT_EQ(summary.levels[i].corrections, 1) << describe(problem);
            EXPECT_LT(summary.levels[i].coarse_dimension, summary.levels[i].nodes / 3);
          }
      }
  }

  TEST(Paper, TheOrderIsTwoForEveryFactorAndCellType)
  {
    const Settings example = from_file("parameter_files/example1.prm") + published +
                             Settings{{"Mesh/File", "meshes/square_68.msh"}};
    expect_second_order(
      example + Settings{{"Mesh/Refinement factor", "4"}, {"Mesh/Refinement steps", "2"}}, 1.9);
    expect_second_order(
      example + Settings{{"Mesh/Refinement factor", "8"}, {"Mesh/Refinement steps", "2"}}, 1.9);
    expect_second_order(from_file("tests/cases/varying_bounds.prm"), 1.9);
    expect_second_order(from_file("tests/cases/hexahedra.prm"), 1.85);
    expect_second_order(from_file("tests/cases/tetrahedra.prm"), 1.8);
  }

  TEST(Methods, AllReachTheSameOptimumWithAllLinearSolvers)
  {
    const Settings problem = small_cost("1e-3") + Settings{{"State equation/Reaction", "state^3"},
                                                           {"Control/Lower bound", "-4"},
                                                           {"Control/Upper bound", "5"}};
    const Solved reference = solve(problem + exactly);
    EXPECT_NEAR(reference->result.summary.objective, 0.036738728, 4e-8);
    for (const char *method :
         {"multilevel correction", "semismooth Newton", "projected gradient", "SQP"})
      for (const char *solver :
           {"geometric multigrid", "algebraic multigrid", "domain decomposition", "direct"})
        {
          const Solved run =
            solve(problem + Settings{{"Solver/Method", method}, {"Solver/Linear solver", solver}});
          expect_converged(run->result.summary);
          EXPECT_LT(control_distance(run, reference),
                    0.1 * reference->result.summary.levels.back().discretization_error.value())
            << method << ", " << solver;
          for (const LevelSummary &level : run->result.summary.levels)
            EXPECT_TRUE(level.algebraic_error && level.discretization_error);
        }
  }

  TEST(Bound, IsNeverBelowTheDistanceToTheOptimumOfARandomConvexProblem)
  {
    for (unsigned int seed = 0; seed < 60; ++seed)
      {
        SCOPED_TRACE("seed " + std::to_string(seed));
        Random random(seed);
        const Settings problem = random_convex_problem(random);
        const Solved reference = solve(problem + exactly);
        const LevelSummary &best = reference->result.summary.levels.back();
        for (const char *corrections : {"automatic", "1", "2"})
          {
            const Solved run =
              solve(problem + Settings{{"Solver/Corrections per level", corrections}});
            EXPECT_TRUE(run->result.summary.converged || corrections[0] != 'a');
            EXPECT_LE(control_distance(run, reference),
                      run->result.summary.levels.back().algebraic_error.value() +
                        best.algebraic_error.value() + 1e-13 * best.control_norm);
          }
      }
  }

  TEST(Bound, TheDiscretisationEstimateIsNearTheTrueError)
  {
    for (const LevelSummary &level : summarize(from_file("parameter_files/example2.prm")).levels)
      EXPECT_NEAR(level.discretization_error.value() / level.errors.control.value(), 1.1, 0.4);
  }

  TEST(Bound, ThePublishedAlgorithmAdmitsThatItFails)
  {
    const Summary summary = summarize(small_cost("1e-8") + published);
    EXPECT_FALSE(summary.converged);
    EXPECT_THAT(summary.message, ::testing::HasSubstr("automatic"));
  }

  TEST(Bound, AToleranceBelowRoundingIsReportedAsMissed)
  {
    EXPECT_THAT(
      summarize(small_cost("1e-3", "1") + Settings{{"Solver/Tolerance", "1e-20"}}).message,
      ::testing::HasSubstr("Rounding"));
  }

  TEST(Bound, HoldsForATargetThatNoControlCanApproach)
  {
    // The actuator is even and the target is odd, so that only rounding moves the state.
    const Settings crossed = {{"Mesh/Subdivisions", "4"},
                              {"Mesh/Refinement steps", "2"},
                              {"Objective/Desired state", "x - 0.5"},
                              {"Objective/Control cost", "1e-2"},
                              {"Control/Actuators", "even: 1"}};
    for (const Settings &more :
         {Settings(), Settings{{"Objective/Control cost", "1e-8"}},
          Settings{{"Control/Boundary", "top"}}, Settings{{"Time/End time", "1"}}})
      {
        const Summary summary = summarize(crossed + more);
        EXPECT_TRUE(summary.converged) << summary.message;
        EXPECT_NEAR(summary.objective, 1. / 24, 1e-14);
        EXPECT_NEAR(summary.actuators[0].second, 0, 1e-8);
      }
  }

  TEST(Robustness, SmallCostsMatchAnIndependentSolver)
  {
    for (const auto &[cost, objective] :
         {std::pair("1e-4", 0.016835265), {"1e-6", 0.002867793}, {"1e-8", 0.0026131194}})
      {
        const Summary summary = summarize(small_cost(cost, "4"));
        expect_converged(summary);
        EXPECT_NEAR(summary.objective / objective, 1, 5e-5);
      }
    EXPECT_NEAR(summarize(from_file("tests/cases/strong_reaction.prm")).objective / 0.023319449, 1,
                3e-4);
    EXPECT_NEAR(
      summarize(from_file("tests/cases/unconstrained.prm") + Settings{{"Solver/Tolerance", "1e-4"}})
          .objective /
        2.337096e-4,
      1, 2e-4);
  }

  TEST(Robustness, TheResultDoesNotDependOnTheUnits)
  {
    // Lengths in L, states in Y, the diffusion in K and the weight in W: u scales as K Y / L².
    const auto in_units = [](const double l, const double y, const double k, const double w) {
      const double u = k * y / (l * l);
      const Summary summary =
        summarize({{"Definitions", "L = " + format_exactly(l) + "; S = " + format_exactly(y) +
                                     "; U = " + format_exactly(u)},
                   {"Mesh/Upper corner", format_exactly(l) + ", " + format_exactly(l)},
                   {"Mesh/Refinement steps", "4"},
                   {"State equation/Diffusion", format_exactly(k)},
                   {"State equation/Reaction", "50*U*(state/S)^3"},
                   {"Objective/Desired state", "S*exp(2*x/L)*sin(2*pi*x/L)*sin(2*pi*y/L)/6"},
                   {"Objective/Weight", format_exactly(w)},
                   {"Objective/Control cost", format_exactly(1e-6 * w * y * y / (u * u))},
                   {"Control/Lower bound", "-30*U"},
                   {"Control/Upper bound", "30*U"}});
      expect_converged(summary);
      return summary.objective / (w * y * y * l * l);
    };
    const double plain = in_units(1, 1, 1, 1);
    Random random(7);
    for (unsigned int i = 0; i < 8; ++i)
      {
        std::array<double, 4> units{};
        std::generate(units.begin(), units.end(),
                      [&] { return std::pow(10, random.between(-12, 12)); });
        EXPECT_NEAR(in_units(units[0], units[1], units[2], units[3]) / plain, 1, 1e-6);
      }
  }

  TEST(Robustness, DegenerateProblemsConverge)
  {
    for (const Settings &type : cell_types())
      {
        const Settings base = type + Settings{{"Objective/Control cost", "1e-6"},
                                              {"Mesh/Subdivisions", "1"},
                                              {"Mesh/Refinement steps", "3"}};
        const auto last_level = [&](const Settings &changes) {
          const Summary summary = summarize(base + changes);
          EXPECT_TRUE(summary.converged) << summary.message;
          return summary.levels.back();
        };
        EXPECT_EQ(last_level({}).objective, 0);
        EXPECT_NEAR(last_level({{"Objective/Desired state", "-100"}, {"Control/Lower bound", "2"}})
                      .control_norm,
                    2, 1e-12);
        EXPECT_NEAR(
          last_level({{"Control/Lower bound", "3"}, {"Control/Upper bound", "3"}}).control_norm, 3,
          1e-12);
        EXPECT_LT(last_level({{"Objective/Desired state", "1 + x"},
                              {"Boundary conditions/Dirichlet", "all: 1 + x"}})
                    .control_norm,
                  1e-8);
      }
  }

  TEST(Robustness, AnEquationWithoutASolutionEndsWithAdvice)
  {
    const Summary summary = summarize({{"State equation/Reaction", "-20*exp(state)"},
                                       {"Control/Lower bound", "0"},
                                       {"Objective/Control cost", "1"},
                                       {"Mesh/Subdivisions", "4"},
                                       {"Mesh/Refinement steps", "1"}});
    EXPECT_FALSE(summary.converged);
    EXPECT_THAT(summary.message, ::testing::HasSubstr("no solution"));
  }
} // namespace mlcontrol::testing
