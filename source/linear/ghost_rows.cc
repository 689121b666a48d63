#include "linear/ghost_rows.h"

#include <algorithm>
#include <set>

namespace mlcontrol
{
  namespace
  {
    std::vector<std::vector<GlobalIndex>> ghosts_by_owner(const NodeExchange &layout)
    {
      const std::vector<unsigned int> owners = layout.owners_of_ghosts();
      std::vector<std::vector<GlobalIndex>> lists(layout.ranks.size());
      for (unsigned int ghost = 0; ghost < owners.size(); ++ghost)
        lists[owners[ghost]].push_back(layout.to_global(layout.n_owned + ghost));
      return lists;
    }
  } // namespace

  void fetch_ghost_rows(SparseRows &rows, const NodeExchange &layout)
  {
    const Communicator &ranks = layout.ranks;
    const std::vector<std::vector<GlobalIndex>> asked = ranks.exchange(ghosts_by_owner(layout));
    std::vector<std::vector<std::size_t>> lengths(ranks.size());
    std::vector<std::vector<GlobalIndex>> columns(ranks.size());
    std::vector<std::vector<double>> values(ranks.size());
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (const GlobalIndex row : asked[rank])
        {
          const std::size_t first = rows.starts[row - layout.first_owned];
          const std::size_t end = rows.starts[row - layout.first_owned + 1];
          lengths[rank].push_back(end - first);
          columns[rank].insert(columns[rank].end(), rows.columns.data() + first,
                               rows.columns.data() + end);
          values[rank].insert(values[rank].end(), rows.values.data() + first,
                              rows.values.data() + end);
        }

    const auto replace_ghosts = [&](auto &entries, const auto &outgoing) {
      entries.resize(rows.starts[layout.n_owned]);
      for (const auto &run : ranks.exchange(outgoing))
        entries.insert(entries.end(), run.begin(), run.end());
    };
    replace_ghosts(rows.columns, columns);
    replace_ghosts(rows.values, values);
    rows.starts.resize(layout.n_owned + 1);
    for (const std::size_t length : concatenate(ranks.exchange(lengths)))
      rows.starts.push_back(rows.starts.back() + length);
  }

  std::vector<GlobalIndex> foreign_columns(const SparseRows &rows, const NodeExchange &layout)
  {
    std::vector<GlobalIndex> found;
    std::copy_if(
      rows.columns.begin(), rows.columns.end(), std::back_inserter(found),
      [&](const GlobalIndex column) { return column - layout.first_owned >= layout.n_owned; });
    return found;
  }

  std::vector<unsigned int> color_ranks(const NodeExchange &layout)
  {
    const Communicator &ranks = layout.ranks;
    const std::vector<std::vector<GlobalIndex>> ghosts = ghosts_by_owner(layout);
    std::vector<std::array<unsigned int, 2>> pairs;
    for (unsigned int owner = 0; owner < ranks.size(); ++owner)
      if (!ghosts[owner].empty())
        pairs.push_back({std::max(owner, ranks.rank()), std::min(owner, ranks.rank())});
    pairs = ranks.all_gather(pairs);
    std::sort(pairs.begin(), pairs.end());

    std::vector<unsigned int> colors(ranks.size());
    for (auto pair = pairs.begin(); pair != pairs.end();)
      {
        const unsigned int rank = (*pair)[0];
        std::set<unsigned int> taken;
        for (; pair != pairs.end() && (*pair)[0] == rank; ++pair)
          taken.insert(colors[(*pair)[1]]);
        while (taken.count(colors[rank]) > 0)
          ++colors[rank];
      }
    return colors;
  }
} // namespace mlcontrol
