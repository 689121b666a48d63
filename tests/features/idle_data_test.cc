// What has no effect, or no solution, is said so.

#include "base/text.h"
#include "input/data_check.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    using ::testing::AllOf;
    using ::testing::Contains;
    using ::testing::ElementsAre;
    using ::testing::HasSubstr;
    using ::testing::IsEmpty;

    /// Of 100 mm by 100 mm, held on the left.
    const Settings held_plate = {{"Mesh/Upper corner", "0.1, 0.1"},
                                 {"Mesh/Subdivisions", "5"},
                                 {"Mesh/Refinement steps", "1"},
                                 {"Boundary conditions/Dirichlet", "left: 0"},
                                 {"Boundary conditions/Flux", "others: 0"},
                                 {"Objective/Desired state", "1"},
                                 {"Objective/Control cost", "1e-5"}};

    Remarks remarks_on(const Settings &changes)
    {
      return make_study(held_plate + changes)->remarks;
    }
  } // namespace

  TEST(IdleData, AFormulaThatMissesTheMeshIsNamed)
  {
    for (const char *engine : {"patches", "deal.II"})
      for (const Settings &idle : std::vector<Settings>{
             {{"Objective/Weight", "x >= 0.1"}},
             {{"Objective/Desired state", "x > 40"}},
             {{"Objective/Domain term", "if(x > 40, state^4, 0)"}},
             {{"Objective/Boundary term", "right, top: (y > 40)*(state - 1)^2"}},
             {{"State equation/Source", "x == 0.04"}},
             {{"State equation/Source", "exp(-(x - 40)^2)"}},
             {{"State equation/Reaction", "if(x > 40, 5, 0)*(state - 1)/2"}},
             {{"Boundary conditions/Flux", "others: -(y > 40)*state"}},
             {{"State bounds/Region", "x > 40 && x < 60"}, {"State bounds/Upper bound", "0.5"}},
             {{"State bounds/Region", "x == 0.0437"}, {"State bounds/Upper bound", "0.5"}}})
        {
          SCOPED_TRACE(describe(idle) + engine);
          const Settings problem = held_plate + idle + Settings{{"Discretization/Engine", engine}};
          const std::vector<std::string> warnings = summarize(problem).warnings;
          EXPECT_THAT(warnings,
                      ElementsAre(AllOf(HasSubstr(idle[0].first), HasSubstr("no effect"))));
          EXPECT_EQ(check_data(*make_study(problem)), warnings);
        }
  }

  TEST(IdleData, AFormulaThatActsAnywhereOrIsSwitchedOffIsNot)
  {
    for (const Settings &acting : std::vector<Settings>{
           {{"Objective/Weight", "abs(x - 0.0437) < 1e-5"}},
           {{"Objective/Domain term", "(x > 0.05)*max(0, state - 1000)^2"}},
           {{"State equation/Source", "if(x^2 + y^2 == 0, 0, x)"}},
           {{"State equation/Source", "0*sin(x) + if(x < 0.05, y*0, 0)"}},
           {{"State equation/Reaction", "(x > 40)*state + state"}},
           {{"Boundary conditions/Flux", "bottom: x*y; others: 0"}},
           {{"Boundary conditions/Flux", "others: (y > 0.09)*state"}},
           {{"State bounds/Region", "abs(x - 0.0437) < 1e-4"}, {"State bounds/Upper bound", "5"}}})
      EXPECT_THAT(check_data(*make_study(held_plate + acting)), IsEmpty()) << describe(acting);
  }

  TEST(IdleData, ARandomRegionIsIdleJustIfItMissesTheMesh)
  {
    for (unsigned int seed = 0; seed < 40; ++seed)
      {
        Random random(seed);
        const double x = random.between(0, 0.2);
        const double radius = std::pow(10, random.between(-3.5, -1.5));
        const Settings problem =
          held_plate + cell_types()[seed % 2] +
          Settings{{"State equation/Source", "(x - " + format_exactly(x) + ")^2 + (y - 0.05)^2 < " +
                                               format_exactly(radius * radius)}};
        EXPECT_EQ(check_data(*make_study(problem)).size(), x - radius > 0.1 ? 1 : 0)
          << describe(problem);
      }
  }

  TEST(IdleData, ABoundOnAWallHoldsThere)
  {
    for (const Settings &discretization : discretizations(cell_types()[1], 2))
      {
        const Settings bounded = held_plate + discretization +
                                 Settings{{"Mesh/Refinement steps", "2"},
                                          {"State bounds/Upper bound", "0.5"},
                                          {"Output/Probe points", "0.1, 0.03"}};
        const Summary run = summarize(bounded + Settings{{"State bounds/Region", "x == 0.1"}});
        const Summary beyond = summarize(bounded + Settings{{"State bounds/Region", "x >= 0.1"}});
        EXPECT_THAT(run.warnings, IsEmpty());
        EXPECT_NEAR(run.probes[0].state, 0.5, 0.02);
        EXPECT_NEAR(run.objective / beyond.objective, 1, 1e-8);

        // Rounding puts the nodes just off a line, and a mesh follows a curve only roughly.
        for (const char *region : {"3*x == 0.3", "x + 1e-3*y^2 == 0.1"})
          EXPECT_NEAR(summarize(bounded + Settings{{"State bounds/Region", region}}).objective /
                        run.objective,
                      1, 1e-8)
            << region;
      }
  }

  TEST(IdleData, ALawOnTheAxisIsNamed)
  {
    const Settings rod = {{"Mesh/Coordinates", "axisymmetric"},
                          {"Boundary conditions/Dirichlet", "right: 0"}};
    for (const Settings &idle :
         std::vector<Settings>{{{"Boundary conditions/Dirichlet", "left, right: 100"}},
                               {{"Boundary conditions/Flux", "left: 5; others: 0"}},
                               {{"Objective/Boundary term", "left: state^2"}},
                               {{"Control/Boundary", "left, top"}}})
      EXPECT_THAT(remarks_on(rod + idle).warnings,
                  ElementsAre(AllOf(HasSubstr(idle[0].first), HasSubstr("on the axis"))));
    for (const Settings &harmless : std::vector<Settings>{
           {{"Boundary conditions/Dirichlet", "all: 100"}, {"Boundary conditions/Flux", ""}},
           {{"Boundary conditions/Flux", "left: 0; others: 5"}},
           {{"Objective/Boundary term", "all: state^2"}}})
      EXPECT_THAT(remarks_on(rod + harmless).warnings, IsEmpty()) << describe(harmless);
  }

  TEST(IdleData, ASensorOnTheControlledWallIsNamedIfThereIsNoSolution)
  {
    const Settings on_value = {{"Control/Boundary", "left"},
                               {"Objective/Observations", "0, 0.04: 1"}};
    const Settings on_flux = {{"Control/Boundary", "top"},
                              {"Objective/Observations", "0, 0.1: 1"},
                              {"Boundary conditions/Dirichlet", "right: 0"}};
    const Settings on_flux_at_axis = on_flux + Settings{{"Mesh/Coordinates", "axisymmetric"}};
    const Settings on_flux_in_space =
      on_flux + Settings{{"Dimension", "3"},
                         {"Mesh/Upper corner", "1, 1, 1"},
                         {"Control/Boundary", "left"},
                         {"Objective/Observations", "0, 0.3, 0.3: 1"}};
    for (const auto &[problem, has_solution] :
         {std::pair(on_value, false),
          {on_value + cell_types()[1], false},
          {on_value + Settings{{"Objective/Observations", "0.001, 0.04: 1"}}, true},
          {on_value + Settings{{"Control/Region", "y > 0.05"}}, true},
          {on_value + Settings{{"Control/Actuators", "wall: 1"}}, true},
          {on_flux, true},
          {on_flux_at_axis, false},
          {on_flux_in_space, false},
          {on_flux_in_space + Settings{{"Control/Lower bound", "0"}, {"Control/Upper bound", "1"}},
           true}})
      if (has_solution)
        EXPECT_THAT(remarks_on(problem).warnings, IsEmpty()) << describe(problem);
      else
        EXPECT_THAT(
          remarks_on(problem).warnings,
          ElementsAre(AllOf(HasSubstr("Objective/Observations"), HasSubstr("no solution"))))
          << describe(problem);

    EXPECT_THAT(remarks_on({{"Objective/Observations", "0, 0.04: 1"}}).notices,
                Contains(HasSubstr("no effect on the control")));
  }
} // namespace mlcontrol::testing
