#include "discretization/spaces/row_assembler.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace mlcontrol
{
  RowAssembler::RowAssembler(const Space &space,
                             const Array<unsigned int> &cell_nodes,
                             const unsigned int n_nodes_per_cell)
    : space(space)
    , combinations(space.free_combinations())
  {
    // A counting sort lists the cells around each free node.
    const auto for_each_contact = [&](const auto &visit) {
      for (std::size_t i = 0; i < cell_nodes.size(); ++i)
        for (const auto &term : combinations[cell_nodes[i]])
          visit(term.node, i / n_nodes_per_cell);
    };
    Array<std::size_t> first_cell(space.n_local() + 2);
    for_each_contact(
      [&](const unsigned int node, std::size_t /*cell*/) { ++first_cell[node + 2]; });
    std::partial_sum(first_cell.begin(), first_cell.end(), first_cell.begin());
    Array<unsigned int> cells(first_cell.back());
    for_each_contact([&](const unsigned int node, const std::size_t cell) {
      cells[first_cell[node + 1]++] = cell;
    });

    Array<unsigned int> last_row_of(space.n_local(), ~0U);
    for (unsigned int row = 0; row < space.n_local(); ++row)
      {
        columns.push_back(last_row_of[row] = row);
        for (std::size_t c = first_cell[row]; c < first_cell[row + 1]; ++c)
          for (unsigned int i = 0; i < n_nodes_per_cell; ++i)
            for (const auto &term :
                 combinations[cell_nodes[std::size_t(cells[c]) * n_nodes_per_cell + i]])
              if (std::exchange(last_row_of[term.node], row) != row)
                columns.push_back(term.node);
        std::sort(&columns[starts.back()], columns.data() + columns.size());
        starts.push_back(columns.size());
      }
  }

  SparseRows RowAssembler::owned_rows(Vector values) const
  {
    struct Entry
    {
      GlobalIndex row;
      GlobalIndex column;
      double value;
    };
    const NodeExchange &layout = space.layout();
    const std::vector<unsigned int> owners = layout.owners_of_ghosts();
    std::vector<std::vector<Entry>> outgoing(space.ranks.size());
    for (unsigned int i = layout.n_owned; i < layout.n_local(); ++i)
      for (std::size_t e = starts[i]; e < starts[i + 1]; ++e)
        outgoing[owners[i - layout.n_owned]].push_back(
          {layout.to_global(i), layout.to_global(columns[e]), values[e]});
    std::vector<Entry> incoming = concatenate(space.ranks.exchange(outgoing));
    std::stable_sort(incoming.begin(), incoming.end(),
                     [](const Entry &a, const Entry &b) { return a.row < b.row; });

    const double largest = space.max_norm(values);
    SparseRows rows;
    rows.starts.reserve(layout.n_owned + 1);
    rows.columns.reserve(starts[layout.n_owned] + incoming.size());
    rows.values.reserve(rows.columns.capacity());
    std::vector<SparseRows::Entry> row;
    auto next = incoming.begin();
    for (unsigned int i = 0; i < layout.n_owned; ++i)
      {
        row.clear();
        for (std::size_t e = starts[i]; e < starts[i + 1]; ++e)
          row.emplace_back(layout.to_global(columns[e]),
                           combinations.is_free(i) ? values[e] : largest);
        for (; next != incoming.end() && next->row == layout.to_global(i); ++next)
          row.emplace_back(next->column, next->value);
        rows.add_row(row.data(), row.data() + row.size());
      }
    return rows;
  }
} // namespace mlcontrol
