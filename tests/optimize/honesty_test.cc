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

    std::string power_of_ten(Random &random, const double least, const double most)
    {
      return format_exactly(std::pow(10., random.between(least, most)));
    }

    /// The flux crosses a layer of any direction, thickness and contrast; r is the resistance so
    /// far.
    Settings across_a_layer(Random &random)
    {
      const bool is_oblique = random.chance(0.7);
      const std::string definitions =
        "t = " + (is_oblique ? random.number(0, 1.5) : "0") +
        "; s = cos(t)*x + sin(t)*y; s0 = " + random.number(0.2, 0.8) +
        "; d = " + power_of_ten(random, -4, 0) + "; k = " + power_of_ten(random, -4, 4) +
        "; r = s + max(0, min(s - s0, d))*(1/k - 1); nx = cos(t); ny = sin(t)";
      return {{"Definitions", definitions},
              {"State equation/Diffusion", "if(s > s0 && s < s0 + d, k, 1)"},
              {"State equation/Source", "r/alpha"},
              {"Boundary conditions/Flux", "left: r - state - nx; right: r - state + nx; "
                                           "bottom: r - state - ny; top: r - state + ny"},
              {"Objective/Desired state", "r"},
              {"Objective/Boundary term", "left: (r - nx)*state; right: (r + nx)*state; "
                                          "bottom: (r - ny)*state; top: (r + ny)*state"},
              {"Objective/Control cost", power_of_ten(random, -2, 0)},
              {"Exact solution/Control", "-r/alpha"}};
    }

    /// The adjoint has a boundary layer that the mesh may not resolve, and the state is zero.
    Settings with_a_boundary_layer(Random &random)
    {
      return {{"Definitions", "e = " + power_of_ten(random, -3.5, -1) +
                                "; p = 1 - (exp(-x/e) + exp((x - 1)/e))/(1 + exp(-1/e))"},
              {"State equation/Diffusion", "e^2"},
              {"State equation/Reaction", "state"},
              {"State equation/Source", "p/alpha"},
              {"Boundary conditions/Dirichlet", "left, right: 0"},
              {"Boundary conditions/Flux", "others: 0"},
              {"Objective/Desired state", "-1"},
              {"Objective/Control cost", power_of_ten(random, -2, 0)},
              {"Exact solution/Control", "-p/alpha"}};
    }

    /// The control acts on a disk of any size, where the source cancels it.
    Settings on_a_small_disk(Random &random)
    {
      return {{"Definitions", "s = sin(pi*x)*sin(pi*y); disk = (x - " + random.number(0.2, 0.8) +
                                ")^2 + (y - " + random.number(0.2, 0.8) + ")^2 < " +
                                power_of_ten(random, -6, -1.5)},
              {"State equation/Source", "disk*s/alpha"},
              {"Control/Region", "disk"},
              {"Objective/Desired state", "-2*pi^2*s"},
              {"Objective/Control cost", power_of_ten(random, -5, -2)},
              {"Exact solution/Control", "-s/alpha"}};
    }

    const Settings bar = {{"Mesh/Upper corner", "0.1, 0.1"},
                          {"Mesh/Refinement steps", "3"},
                          {"Boundary conditions/Dirichlet", "left: 293"},
                          {"Boundary conditions/Flux", "others: 0"},
                          {"Objective/Weight", "0"},
                          {"Objective/Boundary term", "right: 0.5*(state - 350)^2"},
                          {"Objective/Control cost", "1e-8"},
                          {"Control/Boundary", "right"}};

    const Settings copper_block = {
      {"Definitions", "copper = (abs(x - 0.047) < 0.021)*(abs(y - 0.052) < 0.013)"},
      {"Mesh/Upper corner", "0.1, 0.1"},
      {"Mesh/Adaptivity/Enabled", "true"},
      {"State equation/Diffusion", "if(copper, 400, 0.026)"},
      {"Objective/Weight", "copper"},
      {"Objective/Control cost", "1e-10"},
      {"Control/Region", "copper"}};
  } // namespace

  TEST(Honesty, TheTrueErrorIsAtMostThreeTimesTheFigureOrTheRunWarns)
  {
    Random random(12);
    unsigned int n_silent = 0;
    constexpr unsigned int n_problems = 60;
    for (unsigned int i = 0; i < n_problems; ++i)
      {
        const bool is_adaptive = random.chance(0.25);
        const Settings settings =
          std::array{across_a_layer, with_a_boundary_layer, on_a_small_disk}[i % 3](random) +
          Settings{
            {"Mesh/Cell type", random.chance(0.5) ? "simplex" : "hypercube"},
            {"Mesh/Adaptivity/Enabled", is_adaptive ? "true" : "false"},
            {"Mesh/Refinement steps", is_adaptive ? "8" : std::to_string(1 + random.below(3))}};
        SCOPED_TRACE(describe(settings));
        const Summary summary = summarize(settings);
        const LevelSummary &last = summary.levels.back();
        ASSERT_TRUE(summary.converged) << summary.message;
        if (!summary.warnings.empty())
          continue;
        ++n_silent;
        EXPECT_LE(last.errors.control, 3 * last.discretization_error.value());
      }
    EXPECT_GT(n_silent, n_problems / 2);
  }

  TEST(Honesty, AnOrdinaryProblemHasFiguresOfTheRightSizeAndNoWarning)
  {
    for (const Settings &discretization : discretizations(cell_types()[0], 2))
      {
        SCOPED_TRACE(describe(discretization));
        const Summary summary =
          summarize(discretization + Settings{{"Definitions", "s = sin(pi*x)*sin(pi*y)"},
                                              {"Mesh/Refinement steps", "3"},
                                              {"Objective/Desired state", "s/(2*pi^2)"},
                                              {"Objective/Control cost", "1e-3"},
                                              {"Exact solution/Control", "s/(1 + 4*alpha*pi^4)"}});
        const LevelSummary &last = summary.levels.back();
        const double limit = 1e-3 / (8 * (1 + 4e-3 * std::pow(M_PI, 4)));
        EXPECT_THAT(summary.warnings, IsEmpty());
        EXPECT_NEAR(std::log(*last.errors.control / *last.discretization_error), 0, std::log(2));
        EXPECT_NEAR(std::log(std::abs(summary.objective - limit) / *summary.objective_error), 0,
                    std::log(2));
      }
  }

  TEST(Honesty, AJumpThatLeavesSeveralLevelsAlikeIsInTheFigure)
  {
    for (const char *engine : {"patches", "deal.II"})
      {
        const Summary summary =
          summarize(bar + Settings{{"Discretization/Engine", engine},
                                   {"State equation/Diffusion", "if(x < 0.0437, 400, 0.03)"},
                                   {"Exact solution/Control", "30.37123363102975"}});
        const LevelSummary &last = summary.levels.back();
        EXPECT_THAT(summary.warnings, IsEmpty());
        EXPECT_NEAR(*last.discretization_error / *last.errors.control, 1, 0.1) << engine;
      }
  }

  TEST(Honesty, AnUnresolvedLayerGetsAWarningWithItsKeyAndItsPlace)
  {
    for (const std::string factor : {"1", "(1 + 1e-3*state)"})
      EXPECT_THAT(
        summarize(bar + Settings{{"State equation/Diffusion",
                                  "if(abs(x - 0.0437) < 1e-5, 0.003, 400)*" + factor}})
          .warnings,
        ElementsAre(AllOf(HasSubstr("Diffusion"), HasSubstr("(0.04"), HasSubstr("Adaptivity"))));
  }

  TEST(Honesty, AdaptivityDoesNotStopAtAnUnresolvedLayer)
  {
    const Summary summary = summarize(
      bar + Settings{{"State equation/Diffusion", "if(abs(x - 0.0437) < 1e-6, 1e-4, 400)"},
                     {"Mesh/Adaptivity/Enabled", "true"},
                     {"Mesh/Adaptivity/Target estimate", "0.5"}});
    EXPECT_EQ(summary.levels.size(), 4U);
    EXPECT_THAT(summary.warnings, ElementsAre(HasSubstr("Diffusion")));
  }

  TEST(Honesty, TheEstimateIgnoresTheZeroOfTheScale)
  {
    const auto estimate = [](const double zero) {
      return *summarize(copper_block +
                        Settings{{"Mesh/Refinement steps", "0"},
                                 {"Boundary conditions/Dirichlet", "all: " + format_exactly(zero)},
                                 {"Objective/Desired state", format_exactly(zero + 57)}})
                .levels[0]
                .estimate;
    };
    EXPECT_NEAR(estimate(293) / estimate(0), 1, 1e-6);
  }

  TEST(Honesty, TheEstimateIgnoresTheWidthOfAStrip)
  {
    const auto estimate = [](const unsigned int n_rows) {
      return *summarize({{"Mesh/Upper corner", "1, " + format_exactly(n_rows / 32.)},
                         {"Mesh/Subdivisions", "32, " + std::to_string(n_rows)},
                         {"Mesh/Adaptivity/Enabled", "true"},
                         {"Mesh/Refinement steps", "0"},
                         {"Boundary conditions/Dirichlet", "left: 0"},
                         {"Boundary conditions/Flux", "others: 0"},
                         {"Objective/Desired state", "x"},
                         {"Objective/Control cost", "1e-2"}})
                .levels[0]
                .estimate;
    };
    EXPECT_NEAR(estimate(1) / estimate(32), 1, 1e-6);
  }

  TEST(ConvergenceHistory, FindsTheRestOfAGeometricSeriesAtAnyOrderAndStep)
  {
    for (const double order : {0.6, 1., 2.})
      for (const double step : {0.25, 1., 2.})
        {
          ConvergenceHistory history(2);
          EXPECT_FALSE(history.distance_from_limit());
          double error = 1;
          for (unsigned int level = 0; level < 12; ++level)
            {
              const double next = error * std::exp2(-order * step);
              history.add(step, error - next);
              error = next;
            }
          EXPECT_NEAR(*history.distance_from_limit() / error, 1, 1e-9);
          EXPECT_FALSE(history.stagnates());
        }
  }

  TEST(ConvergenceHistory, DistrustsAChangeThatIsSmallByChanceOrDoesNotFall)
  {
    ConvergenceHistory history(2);
    history.add(1, 1);
    history.add(1, 1e-9);
    EXPECT_GT(history.distance_from_limit(), 0.01);
    history.add(1, 1e-9);
    EXPECT_TRUE(history.stagnates());
  }
} // namespace mlcontrol::testing
