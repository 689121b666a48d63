#include "discretization/deal_ii/coarsening.h"

#include <algorithm>

namespace mlcontrol::deal_ii
{
  namespace
  {
    bool is_zero(const double *values, const unsigned int n)
    {
      return std::all_of(values, values + n, [](const double value) { return value == 0; });
    }

    void add_to(double *sum, const double *values, const unsigned int n)
    {
      std::transform(values, values + n, sum, sum, std::plus<>());
    }
  } // namespace

  Coarsening::Coarsening(const std::vector<CellKey> &coarse,
                         const std::vector<CellKey> &fine,
                         const unsigned int n_coarse_nodes,
                         const KinshipOf &kinship_of,
                         const Space &space)
    : ranks(space.ranks)
    , n_coarse_cells(coarse.size())
    , n_coarse_nodes(n_coarse_nodes)
    , holders_of(covering_cells(coarse,
                                fine.empty() ? std::nullopt :
                                               std::optional(std::array{fine.front(), fine.back()}),
                                space.dim(),
                                ranks))
  {
    std::vector<std::vector<CellKey>> keys(ranks.size());
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (const std::size_t cell : holders_of[rank])
        keys[rank].push_back(coarse[cell]);
    keys = ranks.exchange(keys);
    for (const std::vector<CellKey> &run : keys)
      n_holders_from.push_back(run.size());
    const std::vector<CellKey> holders = concatenate(keys);
    n_holders = holders.size();

    descents.reserve(fine.size());
    for (std::size_t cell = 0, holder = 0; cell < fine.size(); ++cell)
      {
        while (holder + 1 < holders.size() && !(fine[cell] < holders[holder + 1]))
          ++holder;
        const auto kinship = kinship_of(cell, fine[cell].depth > holders[holder].depth);
        descents.push_back({holder, kinships.insert(kinship).first->get()});
      }
  }

  CellMatrices Coarsening::galerkin_product(const CellMatrices &matrices) const
  {
    const unsigned int m = n_coarse_nodes;
    CellMatrices sums(n_holders, m * m);
    std::vector<double> half(matrices.width);
    std::vector<double> turned(matrices.width);
    for (std::size_t cell = 0; cell < descents.size(); ++cell)
      {
        const auto [holder, kinship] = descents[cell];
        if (kinship == nullptr)
          add_to(sums[holder], matrices[cell], m * m);
        else if (!is_zero(matrices[cell], matrices.width))
          {
            // Pᵀ (Pᵀ Aᵀ)ᵀ, so that small products skip the zeros of P.
            const double *embedding = &kinship->embedding(0, 0);
            const unsigned int n = kinship->embedding.m();
            transpose(matrices[cell], n, n, turned.data());
            std::fill(half.begin(), half.end(), 0.);
            add_transposed_product(embedding, m, turned.data(), n, n, half.data());
            transpose(half.data(), m, n, turned.data());
            add_transposed_product(embedding, m, turned.data(), m, n, sums[holder]);
          }
      }
    return send_to_owners(sums);
  }

  CellData<double> Coarsening::interpolate(const Vector &function, const CellNodes &nodes) const
  {
    CellData<double> values(n_holders, n_coarse_nodes);
    for (std::size_t cell = 0; cell < descents.size(); ++cell)
      {
        const auto [holder, kinship] = descents[cell];
        for (unsigned int i = 0; i < n_coarse_nodes; ++i)
          if (kinship == nullptr)
            values[holder][i] = function[nodes[cell][i]];
          else
            for (unsigned int j = 0; j < nodes.width; ++j)
              values[holder][i] += kinship->interpolation(i, j) * function[nodes[cell][j]];
      }
    return send_to_owners(values);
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
          visit(nodes[cell][i], &holder_nodes[holder * n_coarse_nodes],
                &(kinship == nullptr ? identity : kinship->embedding)(i, 0));
      }
  }

  CellData<double> Coarsening::send_to_owners(const CellData<double> &by_holder) const
  {
    std::vector<std::vector<double>> runs;
    auto first = by_holder.values.begin();
    for (const std::size_t n : n_holders_from)
      {
        runs.emplace_back(first, first + n * by_holder.width);
        first += n * by_holder.width;
      }
    runs = ranks.exchange(runs);

    CellData<double> result(n_coarse_cells, by_holder.width);
    for (unsigned int rank = 0; rank < ranks.size(); ++rank)
      for (std::size_t i = 0; i < holders_of[rank].size(); ++i)
        add_to(result[holders_of[rank][i]], &runs[rank][i * result.width], result.width);
    return result;
  }
} // namespace mlcontrol::deal_ii
