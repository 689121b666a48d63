#include "discretization/patches/level.h"

#include <algorithm>
#include <cstring>

namespace mlcontrol::patches
{
  MacroCells::MacroCells(std::shared_ptr<const MacroMesh> macro_mesh,
                         const Curves &curves,
                         const unsigned int depth,
                         const Communicator &ranks)
    : shared_mesh(std::move(macro_mesh))
    , mesh(*shared_mesh)
    , curves(curves)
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
    for (std::size_t c = 0; !curves.are_straight() && c < mesh.cells.size(); ++c)
      {
        first_move.push_back(moves.size());
        const CellKey &key = mesh.cells.keys[c];
        if (!curves.bend(key.root))
          continue;
        const Corners in_root = unit_corners(patch.shape, key);
        for (const PerVertex<double> &node : patch.nodes)
          moves.push_back(curves.displacement(key.root, patch.shape.map(in_root, node)));
      }
  }

  Array<unsigned int> MacroCells::cell_nodes() const
  {
    Array<unsigned int> nodes;
    nodes.reserve(mesh.cells.size() * patch.cells.size() * patch.shape.n_vertices);
    for (std::size_t macro = 0; macro < mesh.cells.size(); ++macro)
      for (const PerVertex<Patch::Node> &cell : patch.cells)
        for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
          nodes.push_back(index(macro, cell[v]));
    return nodes;
  }

  std::vector<unsigned int> MacroCells::nodes_on_dirichlet_parts(const Problem &problem) const
  {
    std::vector<unsigned int> nodes;
    for_each_boundary_face([&](const std::size_t cell, const unsigned int face, const int part) {
      if (problem.boundary[part].dirichlet[0])
        for (const unsigned int node : face_nodes[face])
          nodes.push_back(index(cell, node));
    });
    return nodes;
  }

  Level::Level(std::shared_ptr<const MacroMesh> macro_mesh,
               const Curves &curves,
               const unsigned int depth,
               const Problem &problem,
               const Communicator &ranks)
    : MacroCells(std::move(macro_mesh), curves, depth, ranks)
    , Space(
        problem.slots, std::move(numbering.exchange), {}, nodes_on_dirichlet_parts(problem), ranks)
  {
  }

  template <typename Number>
  void Level::gather(const unsigned int batch, const Number *vector, PackOf<Number> *nodal) const
  {
    const unsigned int *indices =
      &numbering.indices[std::size_t(batch) * patch.n_nodes() * n_lanes];
    auto *values = reinterpret_cast<Number *>(nodal);
    const unsigned int n_scattered = n_scattered_nodes(batch) * n_lanes;
    const unsigned int n_inner = patch.n_nodes() * n_lanes - n_scattered;
    prefetch_after(batch, vector);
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
    prefetch_after(batch, vector);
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

  template void Level::gather(unsigned int, const float *, PackOf<float> *) const;
  template void Level::gather(unsigned int, const double *, Pack *) const;
  template void Level::scatter_add(unsigned int, const PackOf<float> *, float *) const;
  template void Level::scatter_add(unsigned int, const Pack *, double *) const;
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
            {
              cell.vertices[v] = layout().to_global(index(macro, patch.cells[c][v]));
              cell.corners[v] = position(macro, patch.cells[c][v]);
            }
          cells.push_back(cell);
        }
    return ranks.all_gather(cells);
  }

} // namespace mlcontrol::patches
