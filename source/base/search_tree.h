#pragma once

#include "base/point.h"

#include <memory>
#include <vector>

namespace mlcontrol
{
  /// The lower and the upper corner.
  using Bounds = std::array<Coordinates, 2>;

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
