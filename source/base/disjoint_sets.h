#pragma once

#include <numeric>
#include <vector>

namespace mlcontrol
{
  /// Union-find on 0, ..., n - 1. Each set is known by one of its members.
  class DisjointSets
  {
  public:
    explicit DisjointSets(const std::size_t n)
      : parents(n)
    {
      std::iota(parents.begin(), parents.end(), 0);
    }

    std::size_t of(std::size_t i)
    {
      while (parents[i] != i)
        i = parents[i] = parents[parents[i]];
      return i;
    }

    void join(const std::size_t a, const std::size_t b)
    {
      const std::size_t first = of(a);
      parents[first] = of(b);
    }

  private:
    std::vector<std::size_t> parents;
  };

} // namespace mlcontrol
