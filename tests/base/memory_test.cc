#include "base/memory.h"

#include "linear/factorization.h"
#include "linear/sparse_lu.h"
#include "support.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

namespace mlcontrol::testing
{
  namespace
  {
    /// The seven-point Laplacian, with a shift.
    BorderedMatrix laplacian(const int n, const double diagonal)
    {
      const auto pattern = std::make_shared<SparsePattern>();
      Vector values;
      for (int row = 0; row < n * n * n; ++row)
        {
          for (const int step : {-n * n, -n, -1, 0, 1, n, n * n})
            if (row + step >= 0 && row + step < n * n * n)
              {
                pattern->columns.push_back(row + step);
                values.push_back(step == 0 ? diagonal : -diagonal / 7);
              }
          pattern->row_start.push_back(values.size());
        }
      return {pattern, values, {}, {}};
    }

    double least_limit(const Scratch &root)
    {
      double least = INFINITY;
      for (const GroupLimit &limit : control_group_limits(root.path))
        least = std::min(least, limit.bytes);
      return least;
    }
  } // namespace

  TEST(Memory, TheLimitOfABatchJobsControlGroupIsFound)
  {
    const Scratch root;
    const auto write = [&](const std::filesystem::path &file, const std::string &text) {
      std::filesystem::create_directories(root.path / file.parent_path());
      root.write(file, text);
    };
    write("proc/self/cgroup", "0::/slurm/job:7/task\n");
    write("sys/fs/cgroup/slurm/job:7/task/memory.max", "max\n");
    EXPECT_EQ(least_limit(root), INFINITY);
    write("sys/fs/cgroup/slurm/job:7/memory.max", "3000000000\n");
    EXPECT_EQ(least_limit(root), 3e9);
    write("sys/fs/cgroup/slurm/job:7/memory.high", "2500000000\n");
    EXPECT_EQ(least_limit(root), 2.5e9);

    write("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/slurm/job\n");
    write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
    write("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1000\n");
    write("sys/fs/cgroup/memory/slurm/job/memory.limit_in_bytes", "2000000000\n");
    EXPECT_EQ(least_limit(root), 2e9);
  }

  TEST(Ranks, AMatrixThatIsSingularOnOneIsSingularOnAll)
  {
    const Communicator ranks;
    EXPECT_NE(Factorization::of(laplacian(3, 7), ranks), nullptr);
    EXPECT_EQ(Factorization::of(laplacian(3, ranks.is_root() ? 0 : 7), ranks), nullptr);
  }

  TEST(Ranks, AllThrowIfOneHasNoMemoryForTheFactors)
  {
    // The matrix takes 10 MB, and its factors about a gigabyte.
    const Communicator ranks;
    const bool is_short = ranks.rank() + 1 == ranks.size();
    const BorderedMatrix matrix = laplacian(is_short ? 50 : 3, 7);
    ASSERT_TRUE(claim_blas_buffer());

    rlimit before{};
    getrlimit(RLIMIT_AS, &before);
    rlimit limit = {std::min(rlim_t(1) << 40, before.rlim_max), before.rlim_max};
    setrlimit(RLIMIT_AS, &limit);
    limit.rlim_cur -= static_cast<rlim_t>(is_short ? free_address_space() - 100e6 : 0);
    setrlimit(RLIMIT_AS, &limit);
    EXPECT_THROW(Factorization::of(matrix, ranks), std::bad_alloc);
    setrlimit(RLIMIT_AS, &before);
  }
} // namespace mlcontrol::testing
