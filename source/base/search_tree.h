#pragma once

#include "base/point.h"

#include <memory>
#include <vector>

namespace mlcontrol
{
  /// The lower and the upper corner.
  using Bounds = std::array<Coordinates, 2>;

  inline bool holds(const Bounds &box, const Coordinates &x)
  {
    for (unsigned int d = 0; d < x.size(); ++d)
      if (x[d] < box[0][d] || x[d] > box[1][d])
        return false;
    return true;
  }

  Bounds bounds_of(const Coordinates *points, std::size_t n);

  /// Finds boxes, or points as boxes without a size, by their position in a list. Boost's R-tree.
  class SearchTree
  {
  public:
    explicit SearchTree(const std::vector<Bounds> &boxes);
    SearchTree(const SearchTree &) = delete;
    SearchTree &operator=(const SearchTree &) = delete;
    ~SearchTree();

    /// These replace the list's entries, in no particular order.
    void find_touching(const Bounds &box, std::vector<std::size_t> &found) const;
    void
    find_nearest(const Coordinates &point, unsigned int n, std::vector<std::size_t> &found) const;

  private:
    class Tree;
    std::unique_ptr<Tree> tree;
  };
} // namespace mlcontrol
