// How a level ended, and when its errors are small enough.

#include "optimize/policy/status.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  TEST(Status, TheBoundDecidesAndTheReasonExplains)
  {
    struct Row
    {
      Status reason;
      Status without_bound;
      bool may_blame_kinks;
    };
    for (const Row &row :
         std::vector<Row>{{Status::limited_by_rounding, Status::newton_diverged, true},
                          {Status::newton_diverged, Status::newton_diverged, true},
                          {Status::too_few_corrections, Status::corrections_diverged, true},
                          {Status::too_few_gradient_steps, Status::no_first_state, false},
                          {Status::no_memory, Status::newton_diverged, false}})
      {
        SCOPED_TRACE(static_cast<int>(row.reason));
        EXPECT_EQ(status_of(row.reason, {1}, true), Status::converged);
        EXPECT_EQ(status_of(row.reason, {1.01}, true), row.reason);
        EXPECT_EQ(status_of(row.reason, {}, false), row.without_bound);
        EXPECT_EQ(is_usable(row.reason), row.reason != Status::newton_diverged);
        EXPECT_FALSE(is_usable(row.without_bound));
        EXPECT_EQ(may_blame_kinks(row.reason), row.may_blame_kinks);
      }
    EXPECT_TRUE(is_usable(Status::converged));
    EXPECT_FALSE(is_usable(Status::infeasible));
  }

  TEST(Status, ARunGivesUpSoonerOnLargerLevels)
  {
    for (const auto &[n_useless, n_nodes, gives_up] : {std::tuple(0U, 1'000'000U, false),
                                                       {1U, 20'000U, false},
                                                       {1U, 20'001U, true},
                                                       {2U, 1001U, true},
                                                       {5U, 1000U, false}})
      EXPECT_EQ(is_hopeless(n_useless, n_nodes), gives_up) << n_useless << ", " << n_nodes;
  }

  TEST(Status, TheVerdictNamesTheFieldThatIsFurthestOff)
  {
    for (const auto &[errors, field, excess] :
         {std::tuple(FieldNorms{1, 1, 1}, "control", bound_margin),
          {{1, 30, 1}, "state", 3.},
          {{1, 30, 400}, "adjoint", 4.},
          {{0, 0, 0}, "control", 0.}})
      {
        const Verdict verdict = judge(errors, {1, 10, 100});
        EXPECT_STREQ(verdict.field, field);
        EXPECT_DOUBLE_EQ(verdict.excess, excess);
      }
    EXPECT_TRUE(judge({}, {}).holds());
    EXPECT_FALSE(judge({1e-300, 0, 0}, {}).holds());
  }

  TEST(Status, RoundingExcusesTheControlOnlyIfItHidesTheDiscretisationError)
  {
    for (const auto &[reference, is_estimate, control, others] : {std::tuple(1e4, true, 10., 10.),
                                                                  {100., true, 0.1, 1.},
                                                                  {100., false, 1., 1.},
                                                                  {5., true, 1., 1.}})
      {
        const FieldNorms allowed =
          allowed_errors(1e-3, {reference, reference, reference}, is_estimate, {1, 1, 1});
        EXPECT_DOUBLE_EQ(allowed.control, control) << reference;
        EXPECT_DOUBLE_EQ(allowed.state, others) << reference;
        EXPECT_DOUBLE_EQ(allowed.adjoint, others) << reference;
      }
  }
} // namespace mlcontrol::testing
