#include "discretization/deal_ii/coarsening.h"

#include "discretization/deal_ii/small_products.h"

#include <map>

namespace mlcontrol::deal_ii
{
  Coarsening::Coarsening(const std::vector<CellKey> &coarse,
                         const std::vector<CellKey> &fine,
                         const unsigned int n_coarse_nodes,
                         const KinshipOf &kinship_of,
                         const Space &space)
    : ranks(space.ranks)
    , n_coarse_cells(coarse.size())
    , n_coarse_nodes(n_coarse_nodes)
    , holders_of(covering_cells(coarse.data(),
                                coarse.size(),
                                fine.empty() ? std::nullopt :
                                               std::optional(std::array{fine.front(), fine.back()}),
                                space.dim(),
                                ranks))
    , n_places(n_coarse_cells)
  {
    std::vector<std::vector<CellKey>> keys(ranks.size());
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (const std::size_t cell : holders_of[rank])
        keys[rank].push_back(coarse[cell]);
    keys = ranks.exchange(keys);
    for (const std::vector<CellKey> &run : keys)
      n_holders_from.push_back(run.size());
    const std::vector<CellKey> holders = concatenate(keys);
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (std::size_t i = 0; i < n_holders_from[rank]; ++i)
        places.push_back(rank == ranks.rank() ? holders_of[rank][i] : n_places++);

    descents.reserve(fine.size());
    for (unsigned int cell = 0, holder = 0; cell < fine.size(); ++cell)
      {
        while (holder + 1 < holders.size() && !(fine[cell] < holders[holder + 1]))
          ++holder;
        const bool is_child = fine[cell].depth > holders[holder].depth;
        descents.push_back({holder, kinship_of(cell, is_child, kinships).value_or(same)});
      }
  }

  template <typename ValuesOf, typename Add>
  void Coarsening::send_to_owners(const std::size_t width,
                                  const ValuesOf &values_of,
                                  const Add &add) const
  {
    std::vector<std::vector<double>> runs(ranks.size());
    for (std::size_t rank = 0, place = n_coarse_cells; rank < ranks.size(); ++rank)
      for (std::size_t i = 0; rank != ranks.rank() && i < n_holders_from[rank]; ++i, ++place)
        runs[rank].insert(runs[rank].end(), values_of(place), values_of(place) + width);
    runs = ranks.exchange(runs);
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (std::size_t i = 0; i < runs[rank].size() / width; ++i)
        add(holders_of[rank][i], &runs[rank][i * width]);
  }

  CellMatrices Coarsening::galerkin_product(const CellMatrices &matrices) const
  {
    const unsigned int m = n_coarse_nodes;
    const unsigned int n = matrices.n_rows();
    CellMatrices sums(n_places, m);
    std::vector<double> half(matrices.n_entries());
    std::vector<double> turned(matrices.n_entries());
    const auto add_cell = [&](const std::size_t cell, const std::size_t place) {
      if (descents[cell].kinship == same)
        return sums.add(place, 1, matrices[cell]);
      // (PᵀA) P
      const double *embedding = &kinships[descents[cell].kinship].embedding(0, 0);
      std::fill(half.begin(), half.end(), 0.);
      add_transposed_product(embedding, m, matrices[cell], n, n, half.data());
      transpose(half.data(), m, n, turned.data());
      add_transposed_product(turned.data(), m, embedding, m, n, sums.writable(place));
    };

    // Holders whose cells have the same matrices in the same places share their sum.
    std::map<std::vector<unsigned int>, std::size_t> first_places;
    std::vector<unsigned int> family;
    for (std::size_t first = 0, end = 0; first < descents.size(); first = end)
      {
        const std::size_t place = places[descents[first].holder];
        bool are_shared = true;
        family.clear();
        for (; end < descents.size() && descents[end].holder == descents[first].holder; ++end)
          {
            are_shared = are_shared && matrices.is_shared(end);
            family.push_back(matrices.number(end));
            family.push_back(descents[end].kinship);
          }
        const std::size_t twin =
          are_shared ? first_places.try_emplace(family, place).first->second : place;
        if (twin != place)
          sums.share(place, twin);
        for (std::size_t cell = first; twin == place && cell < end; ++cell)
          if (!matrices.is_zero(cell))
            add_cell(cell, place);
      }
    send_to_owners(
      sums.n_entries(), [&](const std::size_t place) { return sums[place]; },
      [&](const std::size_t cell, const double *matrix) { sums.add(cell, 1, matrix); });
    sums.keep_first(n_coarse_cells);
    return sums;
  }

  CellData<double> Coarsening::interpolate(const Vector &function, const CellNodes &nodes) const
  {
    CellData<double> values(n_places, n_coarse_nodes);
    for (std::size_t cell = 0; cell < descents.size(); ++cell)
      {
        double *sums = values[places[descents[cell].holder]];
        if (descents[cell].kinship == same)
          for (unsigned int i = 0; i < n_coarse_nodes; ++i)
            sums[i] = function[nodes[cell][i]];
        else
          for (const auto &[coarse, fine, weight] : kinships[descents[cell].kinship].interpolation)
            sums[coarse] += weight * function[nodes[cell][fine]];
      }
    send_to_owners(
      values.width, [&](const std::size_t place) { return values[place]; },
      [&](const std::size_t cell, const double *more) {
        add_scaled(values[cell], 1, more, values.width);
      });
    values.values.resize(n_coarse_cells * values.width);
    return values;
  }

  void Coarsening::for_each_row(const CellNodes &nodes,
                                const CellData<GlobalIndex> &coarse_nodes,
                                const RowVisitor &visit) const
  {
    std::vector<std::vector<GlobalIndex>> runs(ranks.size());
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (const std::size_t cell : holders_of[rank])
        runs[rank].insert(runs[rank].end(), coarse_nodes[cell],
                          coarse_nodes[cell] + n_coarse_nodes);
    const std::vector<GlobalIndex> holder_nodes = concatenate(ranks.exchange(runs));
    const dealii::FullMatrix<double> identity = dealii::IdentityMatrix(n_coarse_nodes);

    for (std::size_t cell = 0; cell < descents.size(); ++cell)
      {
        const auto [holder, kinship] = descents[cell];
        for (unsigned int i = 0; i < nodes.width; ++i)
          visit(nodes[cell][i], &holder_nodes[std::size_t(holder) * n_coarse_nodes],
                &(kinship == same ? identity : kinships[kinship].embedding)(i, 0));
      }
  }
} // namespace mlcontrol::deal_ii
