#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    Settings polynomial()
    {
      return from_file("tests/cases/dirichlet_polynomial.prm");
    }
    constexpr double exact_objective = 11. / 45 + 1 / 0.15;
  } // namespace

  TEST(DirichletControl, AllMethodsAndEnginesFindThePolynomial)
  {
    for (const Settings &variant :
         std::vector<Settings>{{},
                               {{"Mesh/Cell type", "simplex"}},
                               {{"Discretization/Engine", "deal.II"}},
                               {{"Solver/Method", "semismooth Newton"}},
                               {{"Solver/Method", "SQP"}},
                               {{"Solver/Method", "projected gradient"}},
                               {{"Mesh/Subdivisions", "96"}, {"Mesh/Refinement steps", "1"}},
                               {{"Mesh/Adaptivity/Enabled", "true"},
                                {"Mesh/Adaptivity/Maximum nodes", "20000"},
                                {"Mesh/Refinement steps", "30"}}})
      {
        const Summary run = summarize(polynomial() + variant);
        EXPECT_TRUE(run.converged) << describe(variant);
        EXPECT_NEAR(run.objective / exact_objective, 1, 5e-4) << describe(variant);
        EXPECT_LT(*run.levels.back().errors.control, 3 * *run.levels.back().discretization_error)
          << describe(variant);
      }
    const Summary quadratic = summarize(
      polynomial() + Settings{{"Discretization/Degree", "2"}, {"Mesh/Refinement steps", "1"}});

    // Degree 2 has the solution, so what is left is the millionth that the stiff flux gives way.
    EXPECT_NEAR(quadratic.objective / exact_objective, 1, 2e-6);
  }

  TEST(DirichletControl, TheStateTakesTheValueAndTheControlInAnyUnits)
  {
    for (const Settings &type : cell_types())
      {
        const bool is_flat = type[0].second == "2";
        const Settings problem =
          type + Settings{{"Boundary conditions/Dirichlet", "left: 1 + y; right: 0"},
                          {"Boundary conditions/Flux", "others: 0"},
                          {"Control/Boundary", "left"},
                          {"Control/Upper bound", "0.5"},
                          {"Objective/Desired state", "5*y"},
                          {"Objective/Control cost", "1e-3"},
                          {"Mesh/Subdivisions", "4"},
                          {"Mesh/Refinement steps", is_flat ? "4" : "2"},
                          {"Output/Probe points", is_flat ? "0, 1" : "0, 1, 0.5"}};
        const Summary run = summarize(problem);
        EXPECT_TRUE(run.converged) << describe(type);
        EXPECT_EQ(run.probes[0].control, 0.5);
        EXPECT_NEAR(run.probes[0].state, 2.5, 1e-2) << describe(type);
        for (const char *diffusion : {"1e-9", "1e9"})
          EXPECT_NEAR(
            summarize(problem + Settings{{"State equation/Diffusion", diffusion}}).objective /
              run.objective,
            1, 1e-5)
            << describe(type);
      }
  }

  TEST(DirichletControl, ItWorksWithANonlinearEquationSensorsAndStateBounds)
  {
    const Summary run = summarize({{"State equation/Reaction", "state^3"},
                                   {"Control/Boundary", "all"},
                                   {"Objective/Weight", "0"},
                                   {"Objective/Observations", "0.3, 0.3: 2; 0.8, 0.6: 0"},
                                   {"Objective/Control cost", "0.01"},
                                   {"State bounds/Upper bound", "1.5"},
                                   {"Output/Probe points", "0, 0.3"}});
    EXPECT_TRUE(run.converged) << run.message;
    EXPECT_NEAR(run.probes[0].state, 1.5, 0.02);
    EXPECT_LT(*run.levels.back().state_violation, 0.02);
  }

  TEST(DirichletControl, FluxesAndValuesTogetherAreRefused)
  {
    EXPECT_THAT(refusal([] {
                  make_study(polynomial() + Settings{{"Boundary conditions/Dirichlet", "left: 0"},
                                                     {"Boundary conditions/Flux", "others: 0"}});
                }),
                ::testing::HasSubstr("not both"));
  }

  TEST(DirichletControl, TheWallHoldsItsValueAgainstAStrongReaction)
  {
    const Summary summary = summarize({{"Mesh/Refinement steps", "1"},
                                       {"State equation/Reaction", "1e6*state"},
                                       {"Objective/Control cost", "1"},
                                       {"Control/Boundary", "left"},
                                       {"Control/Lower bound", "1"},
                                       {"Output/Probe points", "0, 0.5"}});
    EXPECT_NEAR(summary.probes[0].state, 1, 1e-4);
  }

  TEST(DirichletControl, TheWallHoldsItsValueWhateverTheDiffusionIsThere)
  {
    // The state is linear in x, so the control is that of any constant diffusion.
    for (const char *diffusion :
         {"(1e-4 + state_x^2 + state_y^2)^1.5", "1e12*(1e-4 + state_x^2 + state_y^2)^(-0.3)"})
      {
        const Summary summary = summarize({{"Mesh/Upper corner", "0.1, 0.05"},
                                           {"Mesh/Subdivisions", "8, 2"},
                                           {"Mesh/Refinement steps", "1"},
                                           {"State equation/Diffusion", diffusion},
                                           {"Boundary conditions/Dirichlet", "left, right: 0"},
                                           {"Boundary conditions/Flux", "others: 0"},
                                           {"Objective/Desired state", "50*(1 - x/0.1)"},
                                           {"Objective/Control cost", "5e-5"},
                                           {"Control/Boundary", "left"},
                                           {"Control/Actuators", "wall: 1"},
                                           {"Output/Probe points", "0, 0.025"}});
        EXPECT_TRUE(summary.converged) << diffusion;
        EXPECT_NEAR(summary.actuators[0].second, 50 / 1.03, 1e-4) << diffusion;
        EXPECT_NEAR(summary.probes[0].state, 50 / 1.03, 1e-4) << diffusion;
      }
  }
} // namespace mlcontrol::testing
