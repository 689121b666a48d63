#include "optimize/policy/linear_solvers.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  TEST(OtherCycles, EachKindOfMatrixHasItsOwn)
  {
    constexpr LinearSolver robust = LinearSolver::robust_multigrid;
    constexpr LinearSolver aggregation = LinearSolver::aggregation;
    struct Row
    {
      bool is_system;
      bool is_symmetric;
      bool is_indefinite;
      std::vector<LinearSolver> expected;
    };
    for (const Row &row : std::vector<Row>{{false, true, false, {aggregation}},
                                           {false, true, true, {robust}},
                                           {false, false, false, {}},
                                           {true, true, false, {robust, aggregation}},
                                           {true, true, true, {robust}},
                                           {true, false, false, {robust}}})
      EXPECT_EQ(other_cycles(row.is_system, row.is_symmetric, row.is_indefinite), row.expected);
  }

  TEST(OtherCycles, OnlyTheLargeOnesNeedRoom)
  {
    const SolverRoom room{1000, 100};
    EXPECT_TRUE(room.fits(LinearSolver::direct, 100));
    EXPECT_FALSE(room.fits(LinearSolver::direct, 101));
    EXPECT_TRUE(room.fits(LinearSolver::robust_multigrid, 101));
    EXPECT_FALSE(room.fits(LinearSolver::robust_multigrid, 1001));
    EXPECT_TRUE(room.fits(LinearSolver::aggregation, 1e9));
  }
} // namespace mlcontrol::testing
