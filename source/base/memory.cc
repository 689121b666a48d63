#include "base/memory.h"

#include "base/text.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <memory>

namespace mlcontrol
{
  namespace
  {
    namespace fs = std::filesystem;

    /// A size in /proc/self/status, or zero.
    double status_bytes(const std::string &key)
    {
      std::ifstream status("/proc/self/status");
      for (std::string line; std::getline(status, line);)
        if (const std::vector<std::string> parts = words(line);
            parts.size() == 3 && parts[0] == key + ":")
          return 1024 * to_number(parts[1]).value_or(0);
      return 0;
    }

    /// Version 2 writes "max" for no limit.
    std::optional<double> number_in(const fs::path &file)
    {
      std::string word;
      std::ifstream(file) >> word;
      return to_number(word);
    }

    std::string host_name()
    {
      std::array<char, 256> name{};
      gethostname(name.data(), name.size() - 1);
      return name.data();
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
    // getrusage() remembers the parent's peak across fork and exec.
    if (const double bytes = status_bytes("VmHWM"); bytes > 0)
      return bytes;
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    return 1024. * static_cast<double>(usage.ru_maxrss);
  }

  double free_address_space()
  {
    double bytes = std::numeric_limits<double>::infinity();
    for (const auto &[resource, key] : {std::pair(RLIMIT_AS, "VmSize"), {RLIMIT_DATA, "VmData"}})
      if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) - status_bytes(key));
    return bytes;
  }

  std::vector<GroupLimit> control_group_limits(const std::string &root)
  {
    std::vector<GroupLimit> limits;
    std::ifstream groups(fs::path(root) / "proc/self/cgroup");
    for (std::string line; std::getline(groups, line);)
      {
        // A line is number:controllers:path, and version 2 names no controllers.
        const std::vector<std::string> fields = split(line, ':');
        if (fields.size() < 3 ||
            (!fields[1].empty() && !contains("," + fields[1] + ",", ",memory,")))
          continue;
        const fs::path mount = fs::path(root) / "sys/fs/cgroup" / fields[1];
        for (fs::path group = line.substr(fields[0].size() + fields[1].size() + 2);;
             group = group.parent_path())
          {
            // Above memory.high a process is not killed, but hardly runs.
            const fs::path folder = mount / group.relative_path();
            double bytes = std::numeric_limits<double>::infinity();
            for (const char *file : {"memory.max", "memory.high", "memory.limit_in_bytes"})
              bytes = std::min(bytes, number_in(folder / file).value_or(bytes));
            if (std::isfinite(bytes))
              limits.push_back({folder, bytes});
            if (!group.has_relative_path())
              break;
          }
      }
    return limits;
  }

  double memory_per_rank(const Communicator &ranks)
  {
    const double n_on_host = ranks.on_host().size();
    double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                   static_cast<double>(sysconf(_SC_PAGESIZE)) / n_on_host;

    // A batch system may limit the job, each of its tasks, or both.
    const std::vector<GroupLimit> limits = control_group_limits();
    std::vector<std::size_t> mine;
    mine.reserve(limits.size());
    for (const GroupLimit &limit : limits)
      mine.push_back(std::hash<std::string>()(host_name() + limit.folder));
    const std::vector<std::size_t> all = ranks.all_gather(mine);
    for (std::size_t i = 0; i < limits.size(); ++i)
      bytes =
        std::min(bytes, limits[i].bytes /
                          std::min<double>(std::count(all.begin(), all.end(), mine[i]), n_on_host));

    // A run maps a little more than it touches.
    bytes = std::min(bytes, status_bytes("VmRSS") + 0.8 * free_address_space());
    return -ranks.max(-bytes);
  }
} // namespace mlcontrol
