#include "base/shared_array.h"
#include "base/transcript.h"

#include <gtest/gtest.h>

namespace mlcontrol::testing
{
  TEST(Ranks, ASharedArrayHasTheRootsEntriesAndKeepsEachRanksChangesApart)
  {
    const Communicator ranks;
    for (const std::size_t n : {0, 1, 100000})
      {
        SharedArray<std::size_t> squares;
        for (std::size_t i = 0; ranks.is_root() && i < n; ++i)
          squares.push_back(i * i);
        squares.broadcast(ranks);
        ASSERT_EQ(squares.size(), n);
        if (n == 0)
          continue;
        squares[0] += ranks.rank() + 1;
        MPI_Barrier(ranks.get());
        EXPECT_EQ(squares[0], ranks.rank() + 1);
        for (std::size_t i = 1; i < n; i += 997)
          EXPECT_EQ(squares[i], i * i);
      }
  }

  TEST(Ranks, ATranscriptCarriesNestedContainers)
  {
    using Nested = std::map<std::string, std::vector<std::set<double>>>;
    const Nested sent = {{"", {}}, {"two sets", {{}, {0.5, -3}}}};
    const Communicator ranks;
    Nested received = ranks.is_root() ? sent : Nested();
    Transcript::broadcast(received, ranks);
    EXPECT_EQ(received, sent);
  }
} // namespace mlcontrol::testing
