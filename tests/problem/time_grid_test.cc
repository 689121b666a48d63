#include "problem/data_in_time.h"
#include "problem/evaluator.h"
#include "problem/formula.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    struct WithClock
    {
      WithClock() { vocabulary.offer_time(Expression(Variable::time, clock)); }
      Expression operator()(const std::string &text) const
      {
        return parse_formula(text, vocabulary).entries[0];
      }

      std::shared_ptr<Clock> clock = std::make_shared<Clock>();
      Vocabulary vocabulary{Slots()};
    };
  } // namespace

  TEST(TimeGrid, LevelsAreNestedAndIntegrateStraightLines)
  {
    Random random(1);
    for (unsigned int trial = 0; trial < 50; ++trial)
      {
        std::vector<double> jumps(random.below(6));
        std::generate(jumps.begin(), jumps.end(), [&] { return random.between(0, 3); });
        std::sort(jumps.begin(), jumps.end());
        Evolution time{nullptr, 3, steps_through(jumps, 3, 1 + random.below(9))};
        for (FirstStep &step : time.first_steps)
          step = {step.end, random.chance(0.3), random.chance(0.3)};
        const TimeGrid coarse(time, 2);
        const TimeGrid fine(time, 3);
        std::vector<double> ends;
        for (unsigned int step = 0; step <= coarse.n_steps(); ++step)
          EXPECT_NEAR(ends.emplace_back(coarse.start(step)), fine.start(2 * step), 1e-14);
        EXPECT_THAT(ends, ::testing::IsSupersetOf(jumps));

        Vector times;
        double integral = 0;
        for (unsigned int s = 0; s < fine.n_stages(); ++s)
          integral += fine.weight(s) * times.emplace_back(fine.time(s));
        EXPECT_NEAR(integral, 4.5, 1e-8);
        const double t = random.between(0, 3);
        EXPECT_NEAR(fine.value(times, fine.at(t))[0], t, 1e-12);
      }
  }

  TEST(DataInTime, JumpsAreFoundHoweverShortThePulse)
  {
    const WithClock parse;
    const auto jumps = [&](const std::string &text) { return find_jumps({parse(text)}, 2, 20); };
    EXPECT_THAT(*jumps("x*(abs(t - 0.7) < 1e-6)"), ::testing::ElementsAre(0.699999, 0.700001));
    EXPECT_THAT(*jumps("floor(2*t) + sin(t)"), ::testing::ElementsAre(0.5, 1, 1.5));
    EXPECT_THAT(*jumps("(x < t) + (t > 5) + max(t, 1)"), ::testing::IsEmpty());
    EXPECT_FALSE(jumps("sin(100*t) > 0"));
  }

  TEST(DataInTime, StepMeansKeepTheIntegralAndTheRange)
  {
    const WithClock parse;
    const TimeGrid grid({parse.clock, 1, steps_through({}, 1, 3)}, 1);
    Evaluator values({with_step_means(parse("2*x*exp(-((t - 0.34)/0.003)^2)/3 + 0*y"), grid)});
    double integral = 0;
    for (unsigned int s = 0; s < grid.n_stages(); ++s)
      {
        *parse.clock = grid.clock(s);
        const double value = values.at({1.5, 0, 0}, 0)[0];
        EXPECT_GE(value, -std::numeric_limits<double>::epsilon());
        integral += grid.weight(s) * value;
      }
    EXPECT_NEAR(integral / (0.003 * std::sqrt(M_PI)), 1, 1e-6);
  }

  TEST(DataInTime, WhatDoesNotChangeIsEvaluatedOnceForEachBlock)
  {
    WithClock parse;
    unsigned int n_calls = 0;
    const auto counted = std::make_shared<ExternalFunction>();
    counted->evaluate = [&n_calls](const double *const *x, const std::size_t n, double *values) {
      ++n_calls;
      std::copy_n(x[0], n, values);
    };
    parse.vocabulary.define("f", Expression(counted, {Expression(Variable::x)}));
    Evaluator values({parse("sin(t)*(2*f) + max(f, t) + x")}, true);
    for (const double t : {0.3, 2.5, 0.3})
      for (const unsigned int block : {1, 2, 0})
        {
          parse.clock->time = t;
          values.move_to(block);
          EXPECT_DOUBLE_EQ(values.at({1. * block, 0, 0}, 0)[0],
                           std::sin(t) * 2 * block + std::max<double>(block, t) + block);
        }
    EXPECT_EQ(n_calls, 3);
  }
} // namespace mlcontrol::testing
