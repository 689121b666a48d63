#pragma once

#include "base/communicator.h"

namespace mlcontrol
{
  /// The most that this process has held so far, since it became this program.
  double peak_memory_bytes();

  /// What `ulimit -v` and `ulimit -d` leave to this process; infinity without them.
  double free_address_space();

  /// A control group's folder, and the most memory that its processes may have together.
  struct GroupLimit
  {
    std::string folder;
    double bytes;
  };

  /// Of the groups that this process is in and of those above them, in either version of Linux's
  /// interface.
  std::vector<GroupLimit> control_group_limits(const std::string &root = "/");

  /// The least that a rank may use: its share of its host and of its control groups, within its own
  /// limits.
  double memory_per_rank(const Communicator &ranks);

  /// Asks for huge pages for a vector's reserved memory, as an Array has them.
  void prefer_huge_pages(void *block, std::size_t bytes);

  template <typename T>
  void reserve_large(std::vector<T> &vector, const std::size_t n)
  {
    vector.reserve(n);
    prefer_huge_pages(vector.data(), n * sizeof(T));
  }
} // namespace mlcontrol
