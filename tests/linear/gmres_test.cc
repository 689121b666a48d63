#include "linear/gmres.h"
#include "support.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  namespace
  {
    /// Two unknowns that turn into each other at every node, the second in a unit of its own.
    struct Rotations
    {
      Unknowns operator()(const Unknowns &x) const
      {
        Unknowns result = x;
        for (std::size_t i = 0; i < turns.size(); ++i)
          {
            result[0][i] += turns[i] * x[1][i] / unit;
            result[1][i] -= turns[i] * x[0][i] * unit;
          }
        return result;
      }

      Vector turns;
      double unit;
    };
  } // namespace

  TEST(Ranks, GmresRestartsAndTakesTheSameIterationsInAnyUnit)
  {
    const Communicator ranks;
    const NodeExchange layout(ranks, 100, {});
    std::set<unsigned int> counts;
    for (const double unit : {0x1p-60, 1., 0x1p70})
      {
        Random random(3 + ranks.rank());
        Rotations matrix{{}, unit};
        Unknowns exact(2);
        for (unsigned int i = 0; i < layout.n_owned; ++i)
          {
            matrix.turns.push_back(random.between(0, 4));
            exact[0].push_back(random.between(-1, 1));
            exact[1].push_back(unit * random.between(-1, 1));
          }
        const GmresResult result = gmres(matrix, matrix(exact), layout, 1e-9, 300);
        EXPECT_LE(result.reduction, 1e-9);
        EXPECT_GT(result.n_iterations, GmresResult::restart_length);
        EXPECT_LT(max_distance(result.solution[0], exact[0]), 1e-7);
        EXPECT_LT(max_distance(result.solution[1], exact[1]), 1e-7 * unit);
        counts.insert(result.n_iterations);
      }
    EXPECT_EQ(counts.size(), 1U);
  }

  TEST(Ranks, GmresSolvesForNoLoadAndReportsOneThatIsNoNumber)
  {
    const NodeExchange layout(Communicator(), 2, {});
    const Rotations matrix{{1, 2}, 1};
    const GmresResult none = gmres(matrix, {{0, 0}, {0, 0}}, layout, 1e-3, 10);
    EXPECT_EQ(none.reduction, 0);
    EXPECT_EQ(none.solution, Unknowns(2, Vector(2)));
    EXPECT_GT(gmres(matrix, {{0, std::nan("")}, {1, 0}}, layout, 1e-3, 10).reduction, 1);
  }
} // namespace mlcontrol::testing
