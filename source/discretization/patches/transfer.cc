#include "discretization/patches/transfer.h"

#include "discretization/patches/patch_list.h"

#include <algorithm>
#include <map>

namespace mlcontrol::patches
{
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
    const Patch &shallower = Patch::of(fine.mesh.shape, fine.patch.depth - 1);
    std::map<int, Patch::Interpolation> tables;
    parent_indices.resize(std::size_t(fine.n_batches()) * shallower.n_nodes() * n_lanes);
    for (unsigned int batch = 0; batch < fine.n_batches(); ++batch)
      {
        const Level::OwnedNodes own = fine.owned_nodes(batch);
        const std::size_t first_slot = slots.size();
        slots.resize(first_slot + own.end - own.first_scattered);
        for (unsigned int lane = 0; lane < fine.n_filled_lanes(batch); ++lane)
          {
            const std::size_t cell = std::size_t(batch) * n_lanes + lane;
            const CellKey &key = fine.mesh.cells.keys[cell];
            const std::size_t position = patches.find(key);
            const CellKey &parent = patches.keys[position];
            Patch::Interpolation &table =
              tables[key.depth > parent.depth ?
                       static_cast<int>(key.child_taken(parent.depth, fine.dim())) :
                       -1];
            if (table.empty())
              table = coarse.patch.interpolation(parent, shallower, key);
            for (unsigned int node = 0; node < shallower.n_nodes(); ++node)
              parent_indices[(std::size_t(batch) * shallower.n_nodes() + node) * n_lanes + lane] =
                parents->to_local(
                  patches.nodes[position * coarse.patch.n_nodes() + table[node][0].node]);
            for (unsigned int node = 0; node < fine.patch.n_nodes(); ++node)
              if (const unsigned int i = fine.index(cell, node);
                  i >= own.first_scattered && i < own.end)
                slots[first_slot + i - own.first_scattered] = node * n_lanes + lane;
          }
      }
  }

  template <typename Number>
  void Transfer::prolongate_and_add(Number *fine_function, const Number *coarse_function) const
  {
    Array<Number> all_parents(parents->n_local());
    std::copy_n(coarse_function, parents->n_owned, all_parents.begin());
    parents->update_ghosts(all_parents.data());

    const Patch &patch = fine.patch;
    Array<PackOf<Number>> nodal(patch.n_nodes());
    auto *values = reinterpret_cast<Number *>(nodal.data());
    const Number *inner = values + std::size_t(patch.n_surface_nodes) * n_lanes;
    const unsigned int *parent = parent_indices.data();
    const std::uint16_t *slot = slots.data();
    for (unsigned int batch = 0; batch < fine.n_batches(); ++batch)
      {
        for (const std::size_t node : patch.coarser_nodes)
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
            values[node * n_lanes + lane] = all_parents[*parent++];
        for (const auto &[node, a, b] : patch.midpoints)
          nodal[node] = Number(0.5) * (nodal[a] + nodal[b]);
        const Level::OwnedNodes own = fine.owned_nodes(batch);
        for (std::size_t i = own.first; i < own.first_scattered; ++i)
          fine_function[i] += inner[i - own.first];
        for (std::size_t i = own.first_scattered; i < own.end; ++i)
          fine_function[i] += values[*slot++];
      }
    fine.layout().update_ghosts(fine_function);
  }

  template <typename Number>
  void Transfer::collect(Number *coarse_vector,
                         const Number *fine_vector,
                         const bool with_midpoints) const
  {
    const Patch &patch = fine.patch;
    Array<Number> sums(parents->n_local());
    Array<PackOf<Number>> nodal(patch.n_nodes());
    auto *values = reinterpret_cast<Number *>(nodal.data());
    const unsigned int *parent = parent_indices.data();
    const std::uint16_t *slot = slots.data();
    for (unsigned int batch = 0; batch < fine.n_batches(); ++batch)
      {
        const Level::OwnedNodes own = fine.owned_nodes(batch);
        const std::size_t n_scattered = nodal.size() * n_lanes - (own.first_scattered - own.first);
        std::fill_n(values, n_scattered, Number(0));
        std::copy(fine_vector + own.first, fine_vector + own.first_scattered, values + n_scattered);
        for (std::size_t i = own.first_scattered; i < own.end; ++i)
          values[*slot++] = fine_vector[i];
        for (auto midpoint = patch.midpoints.rbegin();
             with_midpoints && midpoint != patch.midpoints.rend(); ++midpoint)
          {
            const PackOf<Number> half = Number(0.5) * nodal[(*midpoint)[0]];
            nodal[(*midpoint)[1]] += half;
            nodal[(*midpoint)[2]] += half;
          }
        for (const std::size_t node : patch.coarser_nodes)
          for (unsigned int lane = 0; lane < n_lanes; ++lane)
            sums[*parent++] += values[node * n_lanes + lane];
      }
    parents->add_to_owners(sums.data());
    std::fill(std::copy_n(sums.begin(), parents->n_owned, coarse_vector),
              coarse_vector + coarse.n_local(), Number(0));
  }

  template <typename Number>
  void Transfer::restrict_load(Number *coarse_load, const Number *fine_load) const
  {
    collect(coarse_load, fine_load, true);
    coarse.finish_load(coarse_load);
  }

  template void Transfer::prolongate_and_add(float *, const float *) const;
  template void Transfer::prolongate_and_add(double *, const double *) const;
  template void Transfer::restrict_load(float *, const float *) const;
  template void Transfer::restrict_load(double *, const double *) const;

  Vector Transfer::interpolate(const Vector &fine_function) const
  {
    Vector values = coarse.zero_vector();
    collect(values.data(), fine_function.data(), false);
    coarse.layout().update_ghosts(values.data());
    return values;
  }
} // namespace mlcontrol::patches
