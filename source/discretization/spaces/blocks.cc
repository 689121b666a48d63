#include "discretization/spaces/blocks.h"

#include <algorithm>
#include <utility>

namespace mlcontrol
{
  namespace
  {
    using Nodes = std::vector<unsigned int>;

    /// The free nodes at the vertices of each cell, or at each vertex that this rank owns.
    std::vector<Nodes> find_seeds(const Space &space,
                                  const FreeCombinations &combinations,
                                  const CellLayout &cells,
                                  const NodeExchange &layout)
    {
      const bool by_cells = cells.n_nodes <= 9 && !space.has_pressure();
      const unsigned int width = cells.n_components * cells.n_nodes;
      std::vector<bool> is_seen(space.n_local());
      std::vector<Nodes> seeds;
      for (std::size_t first = 0; first < cells.nodes.size(); first += width)
        for (unsigned int v = 0; v < cells.n_vertices; ++v)
          {
            const unsigned int *nodes = &cells.nodes[first];
            if (!by_cells && (nodes[v] >= layout.n_owned || is_seen[nodes[v]]))
              continue;
            is_seen[nodes[v]] = true;
            if (!by_cells || v == 0)
              seeds.emplace_back();
            for (unsigned int i = v; i < width; i += cells.n_nodes)
              for (const auto &term : combinations[nodes[i]])
                if (by_cells || term.node == nodes[i])
                  seeds.back().push_back(layout.to_local(space.layout().to_global(term.node)));
          }
      return seeds;
    }
  } // namespace

  std::vector<Block> find_blocks(const Space &space,
                                 const CellLayout &cells,
                                 SparseRows rows,
                                 const NodeExchange &layout)
  {
    for (GlobalIndex &column : rows.columns)
      column = layout.is_local(column) ? layout.to_local(column) : layout.n_local();
    Vector pressures = space.pressure_part(Vector(space.n_local(), 1.));
    pressures.resize(layout.n_local() + 1);
    layout.update_ghosts(pressures.data());

    // Vanka's patch has all the velocities of the cells around a pressure. Those within do as well
    // in half the time, but simplices have too few of them. Undamped, either overshoots the
    // pressure. With inertia the wider one also blows up errors on cells that are too coarse for
    // the flow, from a damping of 0.8 on.
    const bool is_closed = space.has_pressure() && cells.n_vertices == space.dim() + 1;
    const float damping = is_closed ? 0.6F : 1;
    const float pressure_damping = is_closed ? 0.6F : 0.45F;

    std::vector<Block> blocks;
    std::vector<std::size_t> last_seed(layout.n_local() + 1);
    Vector coverage(layout.n_local());
    std::size_t number = 0;
    Nodes near;

    // A shape function lies within the cells around a seed if it is coupled to no other nodes than
    // the seed is. Of pressures, only the seed's own are certain to have velocities enough.
    const auto is_within = [&](const unsigned int node) {
      return std::all_of(&rows.columns[rows.starts[node]],
                         rows.columns.data() + rows.starts[node + 1],
                         [&](const GlobalIndex other) { return last_seed[other] == number; });
    };
    const auto grow = [&](const Nodes &seed) {
      ++number;
      near.clear();
      for (const unsigned int node : seed)
        for (std::size_t e = rows.starts[node]; e < rows.starts[node + 1]; ++e)
          if (std::exchange(last_seed[rows.columns[e]], number) != number &&
              pressures[rows.columns[e]] == 0)
            near.push_back(rows.columns[e]);
      Nodes nodes;
      if (!is_closed)
        std::copy_if(near.begin(), near.end(), std::back_inserter(nodes), is_within);
      if (nodes.empty())
        nodes = near;
      std::vector<float> dampings(nodes.size(), damping);
      std::copy_if(seed.begin(), seed.end(), std::back_inserter(nodes),
                   [&](const unsigned int node) { return pressures[node] != 0; });
      dampings.resize(nodes.size(), pressure_damping);
      for (const unsigned int node : nodes)
        ++coverage[node];
      if (!nodes.empty())
        blocks.push_back({std::move(nodes), std::move(dampings)});
    };
    const FreeCombinations combinations = space.free_combinations();
    for (const Nodes &seed : find_seeds(space, combinations, cells, layout))
      grow(seed);

    // Nodes that no seed reaches are seeds themselves.
    layout.add_to_owners(coverage.data());
    for (unsigned int node = 0; node < layout.n_owned; ++node)
      if (coverage[node] == 0 && combinations.is_free(node))
        grow({node});
    return blocks;
  }
} // namespace mlcontrol
