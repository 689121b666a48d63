// How much a step may take, and what may be factorised.

#include "optimize/policy/plan.h"
#include "optimize/policy/tolerance.h"
#include "support.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    const Settings semilinear = {{"Objective/Control cost", "1"},
                                 {"State equation/Reaction", "state + state^3"}};
  }

  TEST(Effort, TheOrderAndTheLayersFollowFromTheKindOfControl)
  {
    struct Row
    {
      Settings settings;
      double order;
      double objective_order;
      double layer_root;
    };
    const Settings quartic = {{"Discretization/Degree", "4"}};
    for (const Row &row : std::vector<Row>{
           {{}, 2, 2, 4},
           {quartic, 5, 8, 4},
           {quartic + Settings{{"Control/Lower bound", "0"}}, 4, 4, 4},
           {quartic + Settings{{"State bounds/Upper bound", "1"}}, 1.5, 3, 4},
           {{{"Control/Boundary", "all"}}, 1, 2, 1},
           {{{"Control/Boundary", "all"}, {"Boundary conditions/Flux", "all: -state"}}, 2, 2, 3}})
      {
        SCOPED_TRACE(describe(row.settings));
        const std::unique_ptr<Study> study = make_study(semilinear + row.settings);
        EXPECT_EQ(expected_order(study->problem, study->settings), row.order);
        EXPECT_EQ(expected_objective_order(study->problem, study->settings), row.objective_order);
        EXPECT_EQ(layer_root(study->problem.control), row.layer_root);
      }
  }

  TEST(Effort, OnlyThePublishedAlgorithmLagsTheReaction)
  {
    struct Row
    {
      Settings settings;
      Reaction reaction;
      double error_ratio;
    };
    const Settings once = {{"Solver/Corrections per level", "1"}};
    for (const Row &row : std::vector<Row>{
           {{}, Reaction::linearized, 4},
           {once, Reaction::lagged, 4},
           {once + Settings{{"Mesh/Refinement factor", "4"}}, Reaction::lagged, 16},
           {once + Settings{{"Discretization/Degree", "2"}}, Reaction::lagged, 8},
           {once + Settings{{"Boundary conditions/Flux", "all: 0"}}, Reaction::linearized, 4},
           {once + Settings{{"State equation/Diffusion", "1 + state^2"}}, Reaction::linearized, 4},
           {{{"Solver/Corrections per level", "2"}}, Reaction::linearized, 4}})
      {
        SCOPED_TRACE(describe(row.settings));
        const std::unique_ptr<Study> study = make_study(semilinear + row.settings);
        const Effort effort = effort_for({0.2, false}, study->problem, study->settings);
        EXPECT_EQ(effort.reaction, row.reaction);
        EXPECT_DOUBLE_EQ(effort.accuracy, 0.2 / row.error_ratio);
        EXPECT_TRUE(effort.newton);
        EXPECT_FALSE(effort_for({0.2, true}, study->problem, study->settings).newton);
      }
  }

  TEST(Effort, NewtonsMethodIsPatientOnlyWithConvexProblems)
  {
    EXPECT_GT(newton_on_level(true).patience, newton_on_level(true).most_steps);
    EXPECT_LT(newton_on_level(false).patience, newton_on_level(false).most_steps);
    EXPECT_GT(newton_on_level(true, stage_reduction).reduction, newton_on_level(true).reduction);
  }

  TEST(Effort, ADirectSolveGoesAsFarAsTheLevelBeforeNeeded)
  {
    struct Row
    {
      double n_dofs;
      double excess;
      double reduction;
      double next;
    };
    for (const Row &row : std::vector<Row>{{1e4, 0.01, 1e-4, 1e-3},
                                           {1e4, 2, 1e-2, 5e-4},
                                           {1e4, 1e-6, 1e-4, 0.05},
                                           {1e4, 0.5, 1e-6, final_reduction},
                                           {1e4, 0.01, 0, final_reduction},
                                           {1e4, 0, 1e-4, final_reduction},
                                           {1e3, 0.01, 1e-4, final_reduction}})
      EXPECT_DOUBLE_EQ(reduction_after(row.n_dofs, row.excess, row.reduction), row.next)
        << row.excess;
  }

  TEST(CostModel, WhatMayBeFactorisedGrowsMoreSlowlyThanTheLevel)
  {
    struct Row
    {
      unsigned int dim;
      double level;
      double correction_space;
      double schwarz_method;

      /// Symmetric, not symmetric, and after one and many slow solves.
      std::array<double, 4> coupled_cycle;
    };
    for (const Row &row : std::vector<Row>{{2, 1e3, 1000, 100, {300, 2500, 10000, 40000}},
                                           {2, 125e3, 1250, 12500, {625, 2500, 10000, 40000}},
                                           {2, 8e6, 20000, 20000, {2500, 2500, 10000, 40000}},
                                           {3, 1e4, 1000, 1000, {300, 1000, 1000, 6000}},
                                           {3, 1e8, 5000, 5000, {1000, 1000, 1000, 6000}}})
      {
        SCOPED_TRACE(row.level);
        const CostModel costs{row.dim, {1000, 0.5}};
        EXPECT_NEAR(costs.correction_space(row.level), row.correction_space, 1e-6);
        EXPECT_EQ(costs.schwarz_method(row.level), row.schwarz_method);
        EXPECT_EQ(costs.coupled_cycle(row.level, true, 0), row.coupled_cycle[0]);
        EXPECT_EQ(costs.coupled_cycle(row.level, false, 0), row.coupled_cycle[1]);
        EXPECT_EQ(costs.coupled_cycle(row.level, true, 1), row.coupled_cycle[2]);
        EXPECT_EQ(costs.coupled_cycle(row.level, true, 9), row.coupled_cycle[3]);
      }
  }
} // namespace mlcontrol::testing
