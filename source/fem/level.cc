#include "fem/level.h"

#include <algorithm>
#include <cstring>

namespace mlcontrol
{
  Level::Level(MacroMesh macro_mesh,
               const unsigned int depth,
               const std::vector<bool> &is_dirichlet,
               const Communicator &ranks)
    : ranks(ranks)
    , mesh(std::move(macro_mesh))
    , patch(Patch::of(mesh.shape, depth))
    , numbering(number_nodes(mesh, patch, ranks))
  {
    for (const VertexSet face : patch.shape.faces)
      {
        face_nodes.emplace_back();
        for (unsigned int node = 0; node < patch.n_surface_nodes; ++node)
          if ((patch.support(node) & ~face) == 0)
            face_nodes.back().push_back(node);
      }

    // A rank may have a Dirichlet node without any of the faces around it.
    Vector constrained = zero_vector();
    for_each_boundary_node([&](const std::size_t cell, const unsigned int node, const int part) {
      if (is_dirichlet[part])
        constrained[index(cell, node)] = 1;
    });
    sum_over_ranks(constrained);
    for (unsigned int i = 0; i < n_local(); ++i)
      if (constrained[i] > 0)
        dirichlet.push_back(i);

    for (const HangingNode &entry : numbering.hanging)
      constrained[entry.node] = 1;
    n_free = static_cast<std::size_t>(ranks.sum(static_cast<double>(
      std::count(constrained.begin(), constrained.begin() + layout().n_owned, 0.))));
  }

  unsigned int Level::n_scattered_nodes(const unsigned int batch) const
  {
    return n_filled_lanes(batch) == n_lanes ? patch.n_surface_nodes : patch.n_nodes();
  }

  template <typename Number>
  void Level::gather(const unsigned int batch, const Number *vector, PackOf<Number> *nodal) const
  {
    const unsigned int *indices =
      &numbering.indices[std::size_t(batch) * patch.n_nodes() * n_lanes];
    auto *values = reinterpret_cast<Number *>(nodal);
    const unsigned int n_scattered = n_scattered_nodes(batch) * n_lanes;
    const unsigned int n_inner = patch.n_nodes() * n_lanes - n_scattered;
    for (unsigned int i = 0; i < n_scattered; ++i)
      values[i] = vector[indices[i]];
    if (n_inner > 0)
      std::memcpy(values + n_scattered, vector + indices[n_scattered], n_inner * sizeof(Number));
  }

  template <typename Number>
  void
  Level::scatter_add(const unsigned int batch, const PackOf<Number> *nodal, Number *vector) const
  {
    const unsigned int *indices =
      &numbering.indices[std::size_t(batch) * patch.n_nodes() * n_lanes];
    const auto *values = reinterpret_cast<const Number *>(nodal);
    const unsigned int n_scattered = n_scattered_nodes(batch) * n_lanes;
    const std::size_t n_inner = patch.n_nodes() * n_lanes - n_scattered;
    for (unsigned int i = 0; i < n_scattered; ++i)
      vector[indices[i]] += values[i];
    if (n_inner == 0)
      return;
    Number *inner = vector + indices[n_scattered];
    values += n_scattered;
#pragma omp simd
    for (std::size_t i = 0; i < n_inner; ++i)
      inner[i] += values[i];
  }

  template <typename Number>
  void Level::finish_load(Number *vector) const
  {
    for (const HangingNode &entry : numbering.hanging)
      vector[entry.master] += static_cast<Number>(entry.weight) * vector[entry.node];
    for (const HangingNode &entry : numbering.hanging)
      vector[entry.node] = 0;
    for (const unsigned int i : dirichlet)
      vector[i] = 0;
    layout().add_to_owners(vector);
    layout().update_ghosts(vector);
  }

  template <typename Number>
  void Level::interpolate_hanging_nodes(Number *vector) const
  {
    for (const HangingNode &entry : numbering.hanging)
      vector[entry.node] = 0;
    for (const HangingNode &entry : numbering.hanging)
      vector[entry.node] += static_cast<Number>(entry.weight) * vector[entry.master];
  }

  template void Level::gather(unsigned int, const float *, PackOf<float> *) const;
  template void Level::gather(unsigned int, const double *, Pack *) const;
  template void Level::scatter_add(unsigned int, const PackOf<float> *, float *) const;
  template void Level::scatter_add(unsigned int, const Pack *, double *) const;
  template void Level::finish_load(float *) const;
  template void Level::finish_load(double *) const;
  template void Level::interpolate_hanging_nodes(float *) const;
  template void Level::interpolate_hanging_nodes(double *) const;

  void Level::sum_over_ranks(Vector &vector) const
  {
    layout().add_to_owners(vector.data());
    layout().update_ghosts(vector.data());
  }

  void Level::clear_dirichlet_nodes(Vector &function) const
  {
    for (const unsigned int i : dirichlet)
      function[i] = 0;
    interpolate_hanging_nodes(function.data());
  }

  std::vector<std::vector<Weighted<GlobalIndex>>> Level::free_combinations() const
  {
    std::vector<std::vector<Weighted<GlobalIndex>>> rows(n_local());
    for (unsigned int i = 0; i < n_local(); ++i)
      rows[i] = {{layout().to_global(i), 1.}};
    for (const unsigned int i : dirichlet)
      rows[i].clear();
    for (const HangingNode &entry : numbering.hanging)
      rows[entry.node].clear();
    for (const HangingNode &entry : numbering.hanging)
      if (!rows[entry.master].empty())
        rows[entry.node].push_back({layout().to_global(entry.master), entry.weight});
    return rows;
  }

  std::vector<double> Level::gather_all(const Vector &vector) const
  {
    return ranks.all_gather(std::vector<double>(vector.begin(), vector.begin() + layout().n_owned));
  }

  std::vector<MacroCell> Level::gather_cells() const
  {
    std::vector<MacroCell> cells;
    for (std::size_t macro = 0; macro < mesh.cells.size(); ++macro)
      for (unsigned int c = 0; c < patch.cells.size(); ++c)
        {
          MacroCell cell = mesh.cells[macro];
          const CellKey key = patch.cell_key(cell.key, c);
          while (cell.key.depth < key.depth)
            cell = cell.child(patch.shape, key.child_taken(cell.key.depth, dim()));
          for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
            cell.vertices[v] = layout().to_global(index(macro, patch.cells[c][v]));
          cells.push_back(cell);
        }
    return ranks.all_gather(cells);
  }

  double Level::dot(const Vector &a, const Vector &b) const
  {
    return ranks.sum(mlcontrol::dot(a.data(), b.data(), layout().n_owned));
  }

  double Level::max_norm(const Vector &a) const
  {
    return ranks.max(mlcontrol::max_norm(a));
  }
} // namespace mlcontrol
