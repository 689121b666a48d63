#include "discretization/patches/transfer.h"

#include "discretization/patches/patch_list.h"

#include <algorithm>
#include <map>

namespace mlcontrol::patches
{
  /// Calls visit(node, parents, n_parents) for each row, with n_parents known to the compiler.
  template <typename Visitor>
  void Transfer::for_each_row(const Visitor &visit) const
  {
    for (std::size_t piece = 1; piece < piece_ends.size(); ++piece)
      {
        const auto sweep = [&](const unsigned int k, const auto n_parents) {
          for (std::size_t i = piece_ends[piece - 1][k]; i < piece_ends[piece][k];
               i += n_parents + 1)
            visit(rows[k][i], &rows[k][i + 1], n_parents);
        };
        sweep(0, std::integral_constant<unsigned int, 1>());
        sweep(1, std::integral_constant<unsigned int, 2>());
        sweep(2, std::integral_constant<unsigned int, 4>());
        sweep(3, std::integral_constant<unsigned int, 8>());
      }
  }

  Transfer::Transfer(const Level &coarse, const Level &fine)
    : coarse(coarse)
    , fine(fine)
  {
    const PatchList patches = PatchList::covering(coarse, fine.mesh);
    std::vector<GlobalIndex> ghosts;
    std::copy_if(patches.nodes.begin(), patches.nodes.end(), std::back_inserter(ghosts),
                 [&](const GlobalIndex i) {
                   return i - coarse.layout().first_owned >= coarse.layout().n_owned;
                 });
    parents =
      std::make_unique<NodeExchange>(coarse.ranks, coarse.layout().n_owned, std::move(ghosts));

    // A fine macro cell is a coarse one or its child, so there are only a few tables.
    std::map<int, Patch::Interpolation> tables;
    std::vector<bool> is_listed(fine.layout().n_owned);
    for (unsigned int batch = 0; batch < fine.n_batches(); ++batch)
      {
        const std::size_t first_cell = std::size_t(batch) * n_lanes;
        const unsigned int n_cells = fine.n_filled_lanes(batch);
        std::array<const Patch::Interpolation *, n_lanes> table{};
        std::array<const GlobalIndex *, n_lanes> coarse_nodes{};
        for (unsigned int lane = 0; lane < n_cells; ++lane)
          {
            const CellKey &key = fine.mesh.cells[first_cell + lane].key;
            const std::size_t position = patches.find(key);
            const CellKey &parent = patches.keys[position];
            Patch::Interpolation &known =
              tables[key.depth > parent.depth ?
                       static_cast<int>(key.child_taken(parent.depth, fine.dim())) :
                       -1];
            if (known.empty())
              known = coarse.patch.interpolation(parent, fine.patch, key);
            table[lane] = &known;
            coarse_nodes[lane] = &patches.nodes[position * coarse.patch.n_nodes()];
          }

        for (unsigned int node = 0; node < fine.patch.n_nodes(); ++node)
          for (unsigned int lane = 0; lane < n_cells; ++lane)
            if (const unsigned int i = fine.index(first_cell + lane, node);
                i < is_listed.size() && !is_listed[i])
              {
                is_listed[i] = true;
                const auto &row = (*table[lane])[node];
                Array<unsigned int> &list = rows[__builtin_ctz(row.size())];
                list.push_back(i);
                for (const auto &parent : row)
                  list.push_back(parents->to_local(coarse_nodes[lane][parent.node]));
              }
        if (rows[0].size() > piece_ends.back()[0] + 200 || batch + 1 == fine.n_batches())
          piece_ends.push_back({rows[0].size(), rows[1].size(), rows[2].size(), rows[3].size()});
      }
  }

  template <typename Number>
  void Transfer::prolongate_and_add(Number *fine_function, const Number *coarse_function) const
  {
    Array<Number> values(parents->n_local());
    std::copy_n(coarse_function, parents->n_owned, values.begin());
    parents->update_ghosts(values.data());
    for_each_row([&](const unsigned int node, const unsigned int *parent, const auto n) {
      Number sum = 0;
      for (unsigned int i = 0; i < n; ++i)
        sum += values[parent[i]];
      fine_function[node] += sum / n;
    });
    fine.layout().update_ghosts(fine_function);
  }

  template <typename Number>
  void Transfer::restrict_and_add(Number *coarse_load, const Number *fine_load) const
  {
    Array<Number> sums(std::max(parents->n_local(), coarse.n_local()));
    for_each_row([&](const unsigned int node, const unsigned int *parent, const auto n) {
      const Number share = fine_load[node] / n;
      for (unsigned int i = 0; i < n; ++i)
        sums[parent[i]] += share;
    });
    parents->add_to_owners(sums.data());
    coarse.finish_load(sums.data());
    for (std::size_t i = 0, n = coarse.n_local(); i < n; ++i)
      coarse_load[i] += sums[i];
  }

  template void Transfer::prolongate_and_add(float *, const float *) const;
  template void Transfer::prolongate_and_add(double *, const double *) const;
  template void Transfer::restrict_and_add(float *, const float *) const;
  template void Transfer::restrict_and_add(double *, const double *) const;

  Vector Transfer::interpolate(const Vector &fine_function) const
  {
    Vector values(parents->n_local());
    for (std::size_t i = 0; i < rows[0].size(); i += 2)
      values[rows[0][i + 1]] = fine_function[rows[0][i]];
    parents->add_to_owners(values.data());
    values.resize(coarse.n_local());
    coarse.layout().update_ghosts(values.data());

    return values;
  }
} // namespace mlcontrol::patches
