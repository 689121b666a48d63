#pragma once

#include "linear/bordered_matrix.h"

namespace mlcontrol
{
  /// A sum of contributions to a few nodes.
  class SparseLoad
  {
  public:
    void add(const unsigned int node, const double value)
    {
      if (value == 0)
        return;
      entries.emplace_back(node, value);
      if (entries.size() > 2 * n_merged + 1000)
        merge();
    }

    SparseVector finish() &&
    {
      merge();
      entries.shrink_to_fit();
      return std::move(entries);
    }

  private:
    void merge()
    {
      std::sort(entries.begin(), entries.end());
      n_merged = 0;
      for (const auto &entry : entries)
        if (n_merged > 0 && entries[n_merged - 1].first == entry.first)
          entries[n_merged - 1].second += entry.second;
        else
          entries[n_merged++] = entry;
      entries.resize(n_merged);
    }

    SparseVector entries;
    std::size_t n_merged = 0;
  };
} // namespace mlcontrol
