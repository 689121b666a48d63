#include "base/search_tree.h"

#include <deal.II/numerics/rtree.h>

#include <boost/iterator/function_output_iterator.hpp>

namespace mlcontrol
{
  namespace
  {
    namespace geometry = boost::geometry;
    using Point = geometry::model::point<double, 3, geometry::cs::cartesian>;
    using Entry = std::pair<geometry::model::box<Point>, std::size_t>;

    Point point_of(const Coordinates &x)
    {
      return {x[0], x[1], x[2]};
    }

    auto into(std::vector<std::size_t> &found)
    {
      found.clear();
      return boost::make_function_output_iterator(
        [&found](const Entry &entry) { found.push_back(entry.second); });
    }
  } // namespace

  Bounds bounds_of(const Coordinates *points, const std::size_t n)
  {
    Bounds box = {points[0], points[0]};
    for (std::size_t i = 1; i < n; ++i)
      for (unsigned int d = 0; d < points[i].size(); ++d)
        {
          box[0][d] = std::min(box[0][d], points[i][d]);
          box[1][d] = std::max(box[1][d], points[i][d]);
        }
    return box;
  }

  class SearchTree::Tree : public dealii::RTree<Entry>
  {
    using dealii::RTree<Entry>::RTree;
  };

  SearchTree::SearchTree(const std::vector<Bounds> &boxes)
  {
    std::vector<Entry> entries;
    entries.reserve(boxes.size());
    for (const Bounds &box : boxes)
      entries.push_back({{point_of(box[0]), point_of(box[1])}, entries.size()});
    tree = std::make_unique<Tree>(entries.begin(), entries.end());
  }

  SearchTree::~SearchTree() = default;

  void SearchTree::find_touching(const Bounds &box, std::vector<std::size_t> &found) const
  {
    tree->query(geometry::index::intersects(Entry::first_type(point_of(box[0]), point_of(box[1]))),
                into(found));
  }

  void SearchTree::find_nearest(const Coordinates &point,
                                const unsigned int n,
                                std::vector<std::size_t> &found) const
  {
    tree->query(geometry::index::nearest(point_of(point), n), into(found));
  }
} // namespace mlcontrol
