#include "base/memory.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <memory>

namespace mlcontrol
{
  namespace
  {
    /// Lowers the limit to the number in a file, if there is one.
    void apply_limit(double &bytes, const std::filesystem::path &file)
    {
      if (double limit = 0; std::ifstream(file) >> limit)
        bytes = std::min(bytes, limit);
    }

    double host_memory()
    {
      double bytes =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
      apply_limit(bytes, "/sys/fs/cgroup/memory/memory.limit_in_bytes");

      std::ifstream groups("/proc/self/cgroup");
      for (std::string line; std::getline(groups, line);)
        if (line.rfind("0::/", 0) == 0)
          {
            std::filesystem::path group = "/sys/fs/cgroup";
            apply_limit(bytes, group / "memory.max");
            for (const auto &name : std::filesystem::path(line.substr(4)))
              apply_limit(bytes, (group /= name) / "memory.max");
          }
      return bytes;
    }
  } // namespace

  void prefer_huge_pages([[maybe_unused]] void *block, [[maybe_unused]] std::size_t bytes)
  {
#ifdef MADV_HUGEPAGE
    constexpr std::size_t huge_page = std::size_t(2) << 20;
    if (std::align(huge_page, huge_page, block, bytes) != nullptr)
      madvise(block, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  }

  double peak_memory_bytes()
  {
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return 1024. * static_cast<double>(usage.ru_maxrss);
  }

  double memory_per_rank(const Communicator &ranks)
  {
    double bytes = host_memory() / ranks.n_ranks_on_host();
    if (rlimit limit{}; getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    return -ranks.max(-bytes);
  }
} // namespace mlcontrol
