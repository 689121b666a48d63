#include "discretization/spaces/coarse_space.h"
#include <functional>

namespace mlcontrol
{
  CoarseSpace::CoarseSpace(const Space &space,
                           const Array<unsigned int> &cell_nodes,
                           const unsigned int n_nodes_per_cell,
                           const bool has_floating_pressure)
    : space(space)
    , combinations(space.n_dofs())
  {
    struct Dependence
    {
      GlobalIndex node;
      GlobalIndex master;
      double weight;
      bool is_pressure;
    };
    std::vector<Dependence> terms;
    const FreeCombinations local = space.free_combinations();
    for (unsigned int i = 0; i < space.layout().n_owned; ++i)
      for (const auto &[master, weight] : local[i])
        terms.push_back({space.layout().to_global(i), space.layout().to_global(master), weight,
                         space.is_pressure(i)});
    terms = space.ranks.all_gather(terms);
    if (has_floating_pressure)
      {
        const GlobalIndex held =
          std::find_if(terms.begin(), terms.end(), std::mem_fn(&Dependence::is_pressure))->master;
        terms.erase(std::remove_if(terms.begin(), terms.end(),
                                   [held](const Dependence &term) { return term.master == held; }),
                    terms.end());
      }

    for (const Dependence &term : terms)
      if (term.node == term.master)
        free_nodes.push_back(term.node);
    for (const Dependence &term : terms)
      {
        const unsigned int coefficient =
          std::lower_bound(free_nodes.begin(), free_nodes.end(), term.master) - free_nodes.begin();
        combinations[term.node].push_back({coefficient, term.weight});
      }
    std::vector<GlobalIndex> global_nodes(cell_nodes.size());
    std::transform(cell_nodes.begin(), cell_nodes.end(), global_nodes.begin(),
                   [&](const unsigned int i) { return space.layout().to_global(i); });
    build_pattern(space.ranks.all_gather(global_nodes), n_nodes_per_cell);
  }

  void CoarseSpace::build_pattern(const std::vector<GlobalIndex> &cell_nodes,
                                  const unsigned int n_nodes_per_cell)
  {
    std::vector<std::vector<unsigned int>> rows(dimension());
    for (std::size_t first = 0; first < cell_nodes.size(); first += n_nodes_per_cell)
      {
        std::vector<unsigned int> coupled;
        for (unsigned int i = 0; i < n_nodes_per_cell; ++i)
          for (const auto &term : combinations[cell_nodes[first + i]])
            coupled.push_back(term.node);
        for (const unsigned int row : coupled)
          rows[row].insert(rows[row].end(), coupled.begin(), coupled.end());
      }

    SparsePattern result;
    for (std::vector<unsigned int> &row : rows)
      {
        std::sort(row.begin(), row.end());
        std::unique_copy(row.begin(), row.end(), std::back_inserter(result.columns));
        result.row_start.push_back(result.columns.size());
      }
    pattern = std::make_shared<const SparsePattern>(std::move(result));
  }

  Vector CoarseSpace::expand(const Vector &coefficients) const
  {
    Vector function = space.zero_vector();
    for (unsigned int i = 0; i < space.n_local(); ++i)
      for (const auto &[coefficient, weight] : combinations[space.layout().to_global(i)])
        function[i] += weight * coefficients[coefficient];
    return function;
  }

  Vector CoarseSpace::collect(const Vector &load) const
  {
    const std::vector<double> all = space.gather_all(load);
    Vector entries;
    entries.reserve(dimension());
    for (const GlobalIndex node : free_nodes)
      entries.push_back(all[node]);
    return entries;
  }

  void CoarseSpace::add_entry(BorderedMatrix &matrix,
                              const GlobalIndex i,
                              const GlobalIndex j,
                              const double entry) const
  {
    for (const auto &row : combinations[i])
      for (const auto &column : combinations[j])
        matrix.values[pattern->position(row.node, column.node)] +=
          row.weight * column.weight * entry;
  }
} // namespace mlcontrol
