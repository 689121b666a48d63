#include "discretization/patches/assembled_matrix.h"

#include <numeric>

namespace mlcontrol::patches
{
  namespace
  {
    struct Entry
    {
      GlobalIndex row;
      GlobalIndex column;
      double value;
    };

    /// Calls visit(local row, global column, value) with the patches' entries between free nodes.
    template <typename Visitor>
    void for_each_entry(const Stage &stage, const Visitor &visit)
    {
      const Level &level = stage.level;
      const MatrixSource stiffness = stage.stiffness.source();
      const Pack *entries = nullptr;
      for (std::size_t cell = 0; cell < level.mesh.cells.size(); ++cell)
        level.patch.for_each_entry(
          entries = cell % n_lanes == 0 ? stiffness(cell / n_lanes) : entries, cell % n_lanes,
          [&](const unsigned int i, const unsigned int j, const double value) {
            const unsigned int row = level.index(cell, i);
            const unsigned int column = level.index(cell, j);
            if (stage.diagonal[row] > 0 && stage.diagonal[column] > 0)
              visit(row, level.layout().to_global(column), value);
          });
    }
  } // namespace

  AssembledMatrix
  assemble(const Stage &stage, const std::optional<Vector> &shift, const double unit)
  {
    const Communicator &ranks = stage.level.ranks;
    const NodeExchange &layout = stage.level.layout();
    const std::vector<GlobalIndex> firsts = ranks.all_gather(std::vector{layout.first_owned});

    // The first pass counts the entries of the owned rows, and sends the others to their owners.
    std::vector<std::size_t> starts(layout.n_owned + 2, 1);
    starts[0] = starts[1] = 0;
    std::vector<std::vector<Entry>> outgoing(ranks.size());
    for_each_entry(
      stage, [&](const unsigned int row, const GlobalIndex column, const double value) {
        const GlobalIndex global = layout.to_global(row);
        if (row < layout.n_owned)
          ++starts[row + 2];
        else
          outgoing[std::upper_bound(firsts.begin(), firsts.end(), global) - firsts.begin() - 1]
            .push_back({global, column, value});
      });
    const std::vector<Entry> incoming = concatenate(ranks.exchange(outgoing));
    for (const Entry &entry : incoming)
      ++starts[layout.to_local(entry.row) + 2];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());

    SparseRows rows;
    {
      std::vector<SparseRows::Entry> entries(starts.back());
      const auto put = [&](const unsigned int row, const GlobalIndex column, const double value) {
        if (row < layout.n_owned)
          entries[starts[row + 1]++] = {column, value / unit};
      };
      for_each_entry(stage, put);
      for (const Entry &entry : incoming)
        put(layout.to_local(entry.row), entry.column, entry.value);
      for (unsigned int i = 0; i < layout.n_owned; ++i)
        {
          const double s = shift ? (*shift)[i] : 0;
          put(i, layout.to_global(i), stage.diagonal[i] > 0 ? s : stage.unit);
          rows.add_row(&entries[starts[i]], entries.data() + starts[i + 1]);
        }
    }
    return {make_matrix(rows, layout.n_owned, ranks), unit};
  }
} // namespace mlcontrol::patches
