#pragma once

#include "base/communicator.h"

namespace mlcontrol
{
  /// The most that this process has held so far.
  double peak_memory_bytes();

  /// The least that a rank may use: its share of its host, within the control group's and its own
  /// limit.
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
