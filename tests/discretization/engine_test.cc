#include "discretization/deal_ii/cell_matrices.h"
// The deal.II engine: against the patch engine at degree 1, and against exact solutions above it.

// First, because deal.II's macro Assert would break it.
#include <gmock/gmock.h>

#include "base/deal_ii_versions.h"
#include "base/text.h"
#include "support.h"

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::HasSubstr;

    const Settings on_deal_ii = {{"Discretization/Engine", "deal.II"}};

    Settings of_degree(const unsigned int degree)
    {
      return {{"Discretization/Degree", std::to_string(degree)}};
    }

    /// A semilinear problem with a smooth solution, a variable diffusion and a Robin condition.
    Settings smooth_problem(const Settings &cell_type)
    {
      return cell_type +
             Settings{
               {"Definitions", "s = sin(2*x); k = 1 + x; r = 4*k*s - 2*cos(2*x); u = x*(1 - x)^3"},
               {"Mesh/Subdivisions", "2"},
               {"State equation/Diffusion", "k"},
               {"State equation/Reaction", "state^3"},
               {"State equation/Source", "r + s^3 - u"},
               {"Boundary conditions/Dirichlet", "left: 0"},
               {"Boundary conditions/Flux", "right: k*2*cos(2*x) + s - state; others: 0"},
               {"Objective/Desired state",
                "s + alpha*(3*s^2*u - (1 - x)^2*(1 - 4*x) + 6*k*(1 - x)*(1 - 2*x))"},
               {"Objective/Control cost", "0.01"},
               {"Exact solution/State", "s"},
               {"Exact solution/Control", "u"}};
    }

    double true_over_estimated(const LevelSummary &level)
    {
      return level.errors.control.value() / level.discretization_error.value();
    }
  } // namespace

  TEST(Engines, SolveTheSameDiscreteProblemAtDegreeOne)
  {
    const std::vector<Settings> variants = {{},
                                            {{"Solver/Method", "semismooth Newton"}},
                                            {{"Solver/Linear solver", "algebraic multigrid"}},
                                            {{"Solver/Method", "SQP"}},
                                            {{"Solver/Linear solver", "domain decomposition"}}};
    for (unsigned int seed = 200; seed < 230; ++seed)
      {
        Random random(seed);
        Settings problem = random_convex_problem(random) + variants[seed % variants.size()] +
                           Settings{{"Solver/Tolerance", "1e-4"},
                                    {"Objective/Control cost",
                                     format_number(std::pow(10, random.between(-6, 0)), 2)}};
        // The engines halve a tetrahedron differently.
        const bool is_flat = problem[0].second == "2";
        problem.emplace_back("Mesh/Refinement steps", is_flat                        ? "3" :
                                                      problem[1].second == "simplex" ? "0" :
                                                                                       "2");
        problem.emplace_back("Output/Probe points",
                             is_flat ? "0.3, 0.6; 1, 1" : "0.3, 0.6, 0.1; 1, 1, 1");
        SCOPED_TRACE(describe(problem));

        const Summary fast = summarize(problem);
        const Summary general = summarize(problem + on_deal_ii);
        ASSERT_EQ(fast.engine + ", " + general.engine, "patches, deal.II");
        ASSERT_TRUE(fast.converged && general.converged);
        const LevelSummary &a = fast.levels.back();
        const LevelSummary &b = general.levels.back();
        EXPECT_EQ(a.nodes, b.nodes);
        EXPECT_NEAR(a.control_norm, b.control_norm,
                    a.algebraic_error.value() + b.algebraic_error.value() + 1e-11 * a.control_norm);
        EXPECT_NEAR(a.objective, b.objective, 1e-5 * std::abs(a.objective));
        for (std::size_t i = 0; i < fast.probes.size(); ++i)
          EXPECT_NEAR(fast.probes[i].state, general.probes[i].state,
                      1e-5 * (1 + std::abs(fast.probes[i].state)));
      }
  }

  TEST(Engines, DegreeKHasOrderKPlusOneAndAnEstimateThatKnowsIt)
  {
    for (unsigned int type = 0; type < 3; ++type)
      for (unsigned int degree = 2; degree <= (type == 1 ? deal_ii_versions::most_simplex_degree :
                                               type == 0 ? 4 :
                                                           3);
           ++degree)
        {
          const Settings problem = smooth_problem(cell_types()[type]) + of_degree(degree) +
                                   Settings{{"Mesh/Refinement steps", type < 2 ? "3" : "2"}};
          SCOPED_TRACE(describe(problem));
          const Summary summary = summarize(problem);
          const LevelSummary &last = summary.levels.back();
          EXPECT_TRUE(summary.converged);
          EXPECT_NEAR(last.orders.state.value(), degree + 1, 0.15);
          // At degree 4 the control is itself a finite element function.
          if (degree < 4)
            {
              EXPECT_NEAR(last.orders.control.value(), degree + 1, 0.2);
              EXPECT_NEAR(true_over_estimated(last), 1, 0.3);
            }
        }
  }

  TEST(Engines, CellsShareAMatrixUntilOneOfThemChangesIt)
  {
    deal_ii::CellMatrices matrices(3, 1);
    const double one = 1;
    matrices.add(0, 2, &one);
    matrices.share(1, 0);
    EXPECT_EQ(matrices.number(1), matrices.number(0));
    matrices.change_each([](double *matrix) { *matrix *= 3; });
    matrices.add(1, 1, &one);
    EXPECT_EQ(*matrices[0], 6);
    EXPECT_EQ(*matrices[1], 7);
    EXPECT_TRUE(matrices.is_zero(2));
  }

  TEST(Engines, ANodeWithHundredsOfNeighboursIsAssembledAlikeByBoth)
  {
    constexpr unsigned int n = 700;
    std::string fan = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n701\n701 0 0 0\n";
    std::string cells = "$EndNodes\n$Elements\n700\n";
    for (unsigned int i = 1; i <= n; ++i)
      {
        fan += std::to_string(i) + " " + format_exactly(std::cos(2 * M_PI * i / n)) + " " +
               format_exactly(std::sin(2 * M_PI * i / n)) + " 0\n";
        cells += std::to_string(i) + " 2 0 701 " + std::to_string(i) + " " +
                 std::to_string(i % n + 1) + "\n";
      }
    const Scratch scratch;
    const Settings problem = {
      {"Mesh/File", scratch.write("fan.msh", fan + cells + "$EndElements\n")},
      {"Mesh/Refinement steps", "0"},
      {"Boundary conditions/Flux", "all: -state"},
      {"Objective/Desired state", "1 + x"},
      {"Objective/Control cost", "1e-2"}};
    EXPECT_NEAR(summarize(problem + Settings{{"Discretization/Engine", "patches"}}).objective,
                summarize(problem + Settings{{"Discretization/Engine", "deal.II"}}).objective,
                1e-8);
  }

  TEST(Engines, AllMethodsAndLinearSolversAgreeAtDegreeTwo)
  {
    for (const Settings &type : cell_types())
      {
        const Settings problem =
          smooth_problem(type) + of_degree(2) +
          Settings{{"Mesh/Refinement steps", type[0].second == "2" ? "3" : "1"},
                   {"Control/Upper bound", "0.07"}};
        const LevelSummary reference = summarize(problem).levels.back();
        for (const Settings &variant :
             std::vector<Settings>{{{"Solver/Method", "semismooth Newton"}},
                                   {{"Solver/Method", "SQP"}},
                                   {{"Solver/Method", "projected gradient"}},
                                   {{"Solver/Linear solver", "algebraic multigrid"}},
                                   {{"Solver/Linear solver", "domain decomposition"}}})
          {
            const LevelSummary last = summarize(problem + variant).levels.back();
            EXPECT_TRUE(last.converged) << describe(type + variant);
            EXPECT_NEAR(last.control_norm, reference.control_norm,
                        0.2 * reference.discretization_error.value())
              << describe(type + variant);
          }
      }
  }

  TEST(Engines, TheOrderHoldsAcrossTheKinkOfTheControl)
  {
    const Settings problem = from_file("tests/cases/kink.prm");
    for (const auto &[cell_type, degree, order] :
         {std::tuple("simplex", 2, 3.), {"hypercube", 2, 3.}, {"hypercube", 3, 3.5}})
      {
        const Summary summary =
          summarize(problem + of_degree(degree) + Settings{{"Mesh/Cell type", cell_type}});
        const std::vector<LevelSummary> &levels = summary.levels;
        EXPECT_TRUE(summary.converged);
        EXPECT_GT(std::log2(levels[0].errors.state.value() / levels[4].errors.state.value()) / 4,
                  order - 0.15)
          << cell_type << degree;
        EXPECT_LT(true_over_estimated(levels.back()), 3);
      }
  }

  TEST(Engines, AKinkInABoundaryControlKeepsTheOrderOfTheObjective)
  {
    const Settings problem =
      of_degree(2) +
      Settings{{"Mesh/Subdivisions", "3"},       {"Boundary conditions/Flux", "all: -state"},
               {"Control/Boundary", "all"},      {"Control/Upper bound", "0.5"},
               {"Objective/Desired state", "x"}, {"Objective/Control cost", "0.1"},
               {"Solver/Tolerance", "1e-3"}};
    const Summary summary = summarize(problem);
    ASSERT_EQ(summary.levels.size(), 5);
    EXPECT_LT(summary.levels[4].discretization_error.value(),
              summary.levels[1].discretization_error.value() / std::pow(2, 3 * 2.5));
  }

  TEST(Engines, AdaptivityRestoresTheRateOfDegreeTwoOnTheLShape)
  {
    for (const char *mesh : {"meshes/lshape_quads.msh", "meshes/lshape_triangles.msh"})
      {
        const Summary summary =
          summarize(from_file("parameter_files/lshape_adaptive.prm") + of_degree(2) +
                    Settings{{"Mesh/File", mesh}, {"Mesh/Adaptivity/Maximum nodes", "12000"}});
        const LevelSummary &first =
          *std::find_if(summary.levels.begin(), summary.levels.end(),
                        [](const LevelSummary &level) { return level.nodes > 1000; });
        const LevelSummary &last = summary.levels.back();
        const double growth =
          std::log(static_cast<double>(last.nodes) / static_cast<double>(first.nodes));
        EXPECT_TRUE(summary.converged);
        EXPECT_GT(std::log(first.estimate.value() / last.estimate.value()) / growth, 0.9);
        EXPECT_GT(std::log(first.errors.state.value() / last.errors.state.value()) / growth, 1.35);
        EXPECT_LT(true_over_estimated(last), 3);
      }
  }

  TEST(Engines, ACoarseSpaceOfALowerDegreeServesWhereTheFullOneIsLarge)
  {
    const Summary summary =
      summarize(smooth_problem(cell_types()[2]) + of_degree(2) +
                Settings{{"Mesh/Subdivisions", "6"}, {"Mesh/Refinement steps", "1"}});
    EXPECT_TRUE(summary.converged);
    EXPECT_LT(summary.levels.back().coarse_dimension, 7 * 7 * 7);
  }

  TEST(Engines, WhatTheyCannotDoIsRefusedWithTheReason)
  {
    const auto refusal_of = [](const Settings &settings) {
      return refusal([&] { make_study(Settings{{"Objective/Control cost", "1"}} + settings); });
    };
    const Settings on_patches = {{"Discretization/Engine", "patches"}};
    EXPECT_THAT(refusal_of(on_patches + of_degree(2)), HasSubstr("Degree is above 1"));
    EXPECT_THAT(refusal_of(on_patches + Settings{{"Mesh/Adaptivity/Enabled", "true"}}),
                HasSubstr("Adaptivity is enabled"));
    EXPECT_THAT(refusal_of(cell_types()[1] + of_degree(4)), HasSubstr("on triangles"));
    EXPECT_THAT(refusal_of(of_degree(5)), HasSubstr("up to 4"));
    EXPECT_THAT(refusal([] {
                  summarize(of_degree(2) + Settings{{"Objective/Control cost", "1"},
                                                    {"State equation/Diffusion", "0.9 - x"}});
                }),
                HasSubstr("Diffusion: it must be positive, but is not at the point (0.9"));
  }

  TEST(Engines, TheMemoryGuardKnowsTheEngineAndTheDegree)
  {
    const Settings problem = {{"Objective/Control cost", "1"}, {"Mesh/Refinement steps", "6"}};
    const auto bytes = [&](const Settings &settings) {
      return make_study(problem + settings)->estimated_bytes - 150e6 * Communicator().size();
    };
    EXPECT_GT(bytes(on_deal_ii), 4 * bytes({}));
    EXPECT_GT(bytes(of_degree(2)), 3 * bytes(on_deal_ii));
    EXPECT_EQ(make_study(problem + of_degree(3))->level_sizes().back(), 1537 * 1537);
  }

  TEST(Engines, WarnWhereRefinementFlattensTetrahedra)
  {
    const auto n_warnings = [](const Settings &settings) {
      return summarize(cell_types()[3] +
                       Settings{{"Objective/Control cost", "1"},
                                {"Mesh/Subdivisions", "1"},
                                {"Mesh/Refinement steps", "3"}} +
                       settings)
        .warnings.size();
    };
    EXPECT_EQ(n_warnings({}), 0);
    EXPECT_EQ(n_warnings(on_deal_ii), deal_ii_versions::degrades_tetrahedra ? 1 : 0);
  }
} // namespace mlcontrol::testing
