#include "output/console.h"

#include <gmock/gmock.h>

#include <sstream>
#include <thread>

namespace mlcontrol::testing
{
  TEST(Console, ALongLevelShowsProgressOnATerminalOnlyAndItsRowErasesIt)
  {
    std::ostringstream terminal;
    std::ostringstream file;
    std::array<ConsoleTable, 2> tables = {ConsoleTable(terminal, true), ConsoleTable(file, false)};
    std::this_thread::sleep_for(std::chrono::milliseconds(600));
    for (ConsoleTable &table : tables)
      {
        table.progress(4225, "correction 2");
        table.level_done({});
      }
    EXPECT_THAT(terminal.str(), ::testing::HasSubstr("4225  correction 2"));
    EXPECT_THAT(terminal.str(), ::testing::EndsWith("\r\033[K" + file.str()));
    EXPECT_THAT(file.str(), ::testing::StartsWith("    nodes"));
  }

  TEST(Console, TheObjectiveHasTheDigitsThatHoldAndOneMore)
  {
    Summary summary;
    summary.converged = true;
    summary.objective = 0.012345678912;
    summary.objective_error = 3.21e-6;
    summary.warnings = {"a doubt"};
    std::ostringstream out;
    print_conclusion(out, summary);
    EXPECT_THAT(out.str(), ::testing::EndsWith("J = 0.0123457 +/- 3.2e-06, with 1 WARNING\n"));
  }
} // namespace mlcontrol::testing
