#include "problem/budget.h"
#include "problem/control_law.h"
#include "support.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  TEST(BudgetSearch, MeetsAnyBudgetThatTheBoundsAllowFromAnyGuess)
  {
    for (unsigned int seed = 0; seed < 500; ++seed)
      {
        Random random(seed);
        const double unit = std::pow(10, random.between(-20, 20));
        ControlLaw law(unit * std::pow(10, random.between(-7, 0)),
                       random.chance(0.3) ? 0.2 * unit : 0);
        std::vector<double> arguments(1 + random.below(50));
        for (double &argument : arguments)
          argument = unit * random.between(-1, 1);
        const ControlData<double> at{-1, 2, 0.5};
        const auto n = static_cast<double>(arguments.size());
        unsigned int n_calls = 0;
        const auto spend = [&](const double shift) {
          ++n_calls;
          law.shift = shift;
          Spending spent{0, 0, 0, unit};
          for (const double argument : arguments)
            {
              spent.total += law.value(argument, at);
              spent.slope += law.slope(argument, at);
              spent.size += std::abs(law.value(argument, at));
            }
          return spent;
        };

        const Budget budget{n * (random.chance(0.1) ? -1 : random.between(-1, 2)),
                            random.chance(0.5), ""};
        const double shift =
          find_shift(budget, spend, random.chance(0.5) ? 0 : unit * random.between(0, 100));
        EXPECT_LT(n_calls, 70U) << seed;
        if (!budget.is_exact && spend(0).total < budget.limit)
          EXPECT_EQ(shift, 0) << seed;
        else
          EXPECT_NEAR(spend(shift).total, budget.limit, 1e-8 * n) << seed;
      }
  }
} // namespace mlcontrol::testing
