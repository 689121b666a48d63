#include "data/clock_time.h"
#include "data/table_in_time.h"
#include "support.h"

#include <gmock/gmock.h>

namespace mlcontrol::testing
{
  namespace
  {
    TableInTime logged(const std::string &text, const std::string &name = "T2")
    {
      Remarks remarks;
      const TablePoints points = find_layout(Sheet(text, "log.csv", true), name, 2, remarks);
      if (points.times.empty())
        throw std::runtime_error("no times in " + text);
      return {points, 0, "log.csv"};
    }
  } // namespace

  TEST(Loggers, AllSpellingsGiveTheSameSeries)
  {
    for (const std::string text :
         {"t,T1,T2\n0,5,1\n30,5,2\n90,5,4\n",
          "Logger 7\n\nTime [s];T1 [°C];T2 [°C]\n0;5,0;1,0\n30;5,0;2,0\n60;5,0;\n90;5,0;4,0\n",
          "No\tTIME\tT2\n\ts\tK\n1\t90\t4\n2\t0\t1\n3\t30\t2\n",
          "time_s,x,y,T2\n0,0.1,0.2,1\n30,0.1,0.2,2\n90,0.1,0.2,4\n",
          "Time,T2\n2026-02-28 23:59:45,1\n2026-03-01 00:00:15,2\n2026-03-01 00:01:15,4\n",
          "t,T2\n2026-03-01T10:00+01:00,1\n2026-03-01T09:00:30.0Z,2\n2026-03-01T09:01:30Z,4\n",
          "time,T2\n09:00:00.5,1\n09:00:30.50,2\n09:01:30.500,4\n",
          "Time;T2\n01.03.2026 10:00:00;1,0\n01.03.2026 10:00:30;2,0\n01.03.2026 10:01:30;4,0\n",
          "Time\tT2\n2026-03-01 10:00:00\t1\n2026-03-01 10:00:30\t2\n2026-03-01 10:01:30\t4\n",
          "Time,T2\n2/28/2026 11:59:45 PM,1\n3/1/2026 12:00:15 AM,2\n3/1/2026 12:01:15 AM,4\n",
          "Time,T2\n28/02/2026 23:59:45,1\n01/03/2026 00:00:15,2\n01/03/2026 00:01:15,4\n",
          "Time,T2\n01/03/2026 10:00:00,1\n01/03/2026 10:00:30,2\n01/03/2026 10:01:30,4\n",
          "Time,T2\n28 Feb 2026 23:59:45,1\n1 Mar 2026 00:00:15,2\n01-MAR-2026 00:01:15,4\n",
          "Time,T2\n2026-03-01T15:30+0530,1\n2026-03-01T09:00:30-01,2\n2026-03-01T10:01:30Z,4\n",
          "Date,Time,T2\n01/03/2026,23:59:45,1\n02/03/2026,00:00:15,2\n02/03/2026,00:01:15,4\n",
          "Date,Time,T1,T2\n28/2/2026,23:59:45,5,1\n1/3/2026,00:00:15,5,2\n1/3/2026,00:01:15,5,4\n",
          "Date,Time,T2\n2026-02-28,23:59:45,1\n2026-03-01,00:00:15,2\n2026-03-01,00:01:15,4\n"})
      {
        const TableInTime table = logged(text);
        EXPECT_DOUBLE_EQ(table.value({}, 15), 1.5) << text;
        EXPECT_DOUBLE_EQ(table.value({}, 60), 3) << text;
        EXPECT_TRUE(std::isnan(table.value({}, 120))) << text;
      }
  }

  TEST(Loggers, AColumnOfDatesCountsTheDays)
  {
    const TableInTime table =
      logged("Date,Time,T2\n2026-03-01,09:00:00,0\n2026-03-03,03:00:00,42\n");
    EXPECT_DOUBLE_EQ(table.value({}, 3600), 1);
  }

  TEST(Loggers, AFieldIsLinearBetweenItsTimes)
  {
    const TableInTime table =
      logged("x,y,t,T2\n0,0,0,0\n1,0,0,1\n0,1,0,0\n1,1,0,1\n0,0,2,4\n1,0,2,4\n0,1,2,8\n1,1,2,8\n");
    EXPECT_DOUBLE_EQ(table.value({0.5, 0.25, 0}, 0.5), 0.75 * 0.5 + 0.25 * 5);
  }

  TEST(Loggers, AColumnIsTheTimeOnlyByItsNameAndOnlyInTime)
  {
    Remarks remarks;
    EXPECT_TRUE(
      find_layout(Sheet("x,T\n0,1\n1,2\n", "a.csv", true), "q", 2, remarks).times.empty());
    EXPECT_EQ(find_layout(Sheet("x,t\n0,1\n1,2\n", "a.csv"), "q", 2, remarks).values[0][1], 2);
  }

  TEST(Loggers, WhatHasTwoMeaningsIsRefused)
  {
    for (const char *stamp : {"14:05", "01/03/2026 10:00:00", "10:00:00 CET", "2026-13-01", "1.5"})
      EXPECT_FALSE(clock_time(stamp)) << stamp;
    EXPECT_THAT(refusal([] { logged("t,T2\n0,1\n1,2\n1,3\n"); }),
                ::testing::HasSubstr("line 4: the time 1 has another value in line 3"));
    EXPECT_THAT(refusal([] { logged("Time,T1,T2\n01/03/2026 23:00,1,1\n02/03/2026 01:00,2,2\n"); }),
                ::testing::HasSubstr("whose day could be its month"));
    EXPECT_THAT(refusal([] { logged("Zeit,T2\n10:00:00,1\n10:00:01,2\n"); }),
                ::testing::HasSubstr("headed t or time"));
  }
} // namespace mlcontrol::testing
