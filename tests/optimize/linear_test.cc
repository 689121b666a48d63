#include "bench.h"
#include "optimize/discrete/elliptic_solver.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    /// Solves for a known function, checks the error, and returns the number of iterations.
    unsigned int
    iterations(const Bench &bench, const LinearSolver kind, const double accuracy = 1e-8)
    {
      const Vector exact = bench.rough(1, 1);
      const std::unique_ptr<Matrix> matrix = bench.system->state_operator(exact, {exact, exact});
      Vector load = bench.level().zero_vector();
      matrix->vmult(load, exact);

      SolverSettings settings;
      settings.linear_solver = kind;
      EllipticSolver solver(bench.study->problem, *bench.levels, settings);
      EXPECT_TRUE(solver.set_operator(*matrix));
      const Vector error = difference(solver.solve(load, accuracy).value(), exact);
      EXPECT_LT(std::sqrt(bench.level().dot(error, error) / bench.level().dot(exact, exact)),
                2 * accuracy);
      return solver.work().n_iterations;
    }
  } // namespace

  TEST(LinearSolvers, MultigridIterationsDoNotGrowWithTheLevel)
  {
    for (const Settings &type : cell_types())
      {
        const unsigned int coarse = type[0].second == "2" ? 4 : 3;
        const unsigned int fine = type[0].second == "2" ? 7 : 4;
        const unsigned int n = iterations(Bench(type, fine), LinearSolver::geometric_multigrid);
        EXPECT_LE(n, iterations(Bench(type, coarse), LinearSolver::geometric_multigrid) + 2);
        EXPECT_LE(n, 14);
      }
  }

  TEST(LinearSolvers, MultigridIterationsStayFewAtEveryDegree)
  {
    for (unsigned int type = 0; type < 3; ++type)
      for (const Settings &settings : discretizations(cell_types()[type], type < 2 ? 4 : 2))
        EXPECT_LE(iterations(Bench(settings, type < 2 ? 4 : 2), LinearSolver::geometric_multigrid),
                  14)
          << describe(settings);
  }

  TEST(LinearSolvers, MultigridStaysFastAcrossAJumpOfTenThousand)
  {
    for (const Settings &type : cell_types())
      {
        const Summary summary =
          summarize(type + Settings{{"Objective/Control cost", "0.01"},
                                    {"Objective/Desired state", "1"},
                                    {"Mesh/Refinement steps", type[0].second == "2" ? "5" : "2"},
                                    {"State equation/Diffusion",
                                     "if(abs(x - 0.5) < 0.25 && abs(y - 0.5) < 0.25, 1e4, 1)"}});
        EXPECT_TRUE(summary.converged);
        for (const LevelSummary &level : summary.levels)
          EXPECT_LE(level.linear_iterations, 7 * level.linear_solves);
      }
  }

  TEST(LinearSolvers, MultigridIterationsStayBoundedWithHangingNodes)
  {
    for (unsigned int type = 0; type < 3; ++type)
      EXPECT_LE(iterations(Bench(cell_types()[type], type < 2 ? 16 : 8,
                                 {{"Mesh/Adaptivity/Enabled", "true"}}),
                           LinearSolver::geometric_multigrid),
                14);
  }

  TEST(LinearSolvers, TrilinosPreconditionersReachTheSameAccuracy)
  {
    for (const LinearSolver kind :
         {LinearSolver::algebraic_multigrid, LinearSolver::domain_decomposition})
      {
        for (const Settings &type : cell_types())
          EXPECT_LE(iterations(Bench(type, type[0].second == "2" ? 5 : 2), kind), 50);
        EXPECT_LE(
          iterations(Bench(cell_types()[0], 12, {{"Mesh/Adaptivity/Enabled", "true"}}), kind), 50);
      }
  }

  TEST(LinearSolvers, TheCoupledIterationsAreBoundedInTheMeshAndMildInTheCost)
  {
    for (const auto &[cost, most] : {std::pair("1e-2", 4U), {"1e-5", 5U}, {"1e-8", 10U}})
      {
        const Summary summary = summarize(from_file("parameter_files/small_control_cost.prm") +
                                          Settings{{"Mesh/File", ""},
                                                   {"Mesh/Refinement steps", "5"},
                                                   {"Solver/Method", "semismooth Newton"},
                                                   {"Objective/Control cost", cost}});
        EXPECT_TRUE(summary.converged);
        for (const LevelSummary &level : summary.levels)
          EXPECT_LE(level.coupled_iterations, most * level.newton_steps) << cost;
      }
  }
} // namespace mlcontrol::testing
