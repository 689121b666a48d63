#pragma once

#include "discretization/patches/numbering.h"
#include "mesh/curves.h"
#include "problem/problem.h"

namespace mlcontrol::patches
{
  /// A mesh of macro cells, each subdivided as the same patch, with its nodes numbered.
  class MacroCells
  {
  public:
    MacroCells(std::shared_ptr<const MacroMesh> mesh,
               const Curves &curves,
               unsigned int depth,
               const Communicator &ranks);

    /// Several levels may have the same.
    const std::shared_ptr<const MacroMesh> shared_mesh;
    const MacroMesh &mesh;
    const Curves &curves;
    const Patch &patch;
    /// The patch's nodes on each face of the macro cell.
    std::vector<std::vector<unsigned int>> face_nodes;

    /// The local index of a patch's node in one of mesh.cells.
    unsigned int index(const std::size_t cell, const unsigned int node) const
    {
      return numbering
        .indices[(cell / n_lanes * patch.n_nodes() + node) * n_lanes + cell % n_lanes];
    }

    /// Those of all small cells, vertex by vertex.
    Array<unsigned int> cell_nodes() const;

    /// Without the curves.
    Coordinates straight_position(const std::size_t cell, const unsigned int node) const
    {
      Coordinates point{};
      for (unsigned int v = 0; v < patch.shape.n_vertices; ++v)
        point = point + patch.nodes[node][v] * mesh.cells.corner(cell, v);
      return point;
    }

    /// How the curves move each of a macro cell's nodes; null if they do not. Cells stay straight
    /// between those.
    const Coordinates *displacements(const std::size_t cell) const
    {
      return curves.bend(mesh.cells.keys[cell].root) ? &moves[first_move[cell]] : nullptr;
    }

    Coordinates position(const std::size_t cell, const unsigned int node) const
    {
      const Coordinates *moved = displacements(cell);
      return straight_position(cell, node) + (moved != nullptr ? moved[node] : Coordinates{});
    }

    /// Calls visit(cell, face, part).
    template <typename Visitor>
    void for_each_boundary_face(const Visitor &visit) const
    {
      for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        for (unsigned int face = 0; face < face_nodes.size(); ++face)
          if (const int part = mesh.cells.part(cell, face); part != MacroCell::interior)
            visit(cell, face, part);
    }

  protected:
    std::vector<unsigned int> nodes_on_dirichlet_parts(const Problem &problem) const;

    Numbering numbering;

  private:
    Array<Coordinates> moves;
    std::vector<std::size_t> first_move;
  };

  /// The space on some macro cells. The kernels take n_lanes of them at a time, a batch.
  class Level : public MacroCells, public Space
  {
  public:
    Level(std::shared_ptr<const MacroMesh> mesh,
          const Curves &curves,
          unsigned int depth,
          const Problem &problem,
          const Communicator &ranks);

    unsigned int n_batches() const { return (mesh.cells.size() + n_lanes - 1) / n_lanes; }
    unsigned int n_filled_lanes(const unsigned int batch) const
    {
      return std::min<std::size_t>(n_lanes, mesh.cells.size() - std::size_t(batch) * n_lanes);
    }

    template <typename Number>
    void gather(unsigned int batch, const Number *vector, PackOf<Number> *nodal) const;

    template <typename Number>
    void scatter_add(unsigned int batch, const PackOf<Number> *nodal, Number *vector) const;

    /// Each owned node belongs to one batch: first its patches' inner nodes, in their order, and
    /// then those that it is the first to meet.
    struct OwnedNodes
    {
      std::size_t first;
      std::size_t first_scattered;
      std::size_t end;
    };
    OwnedNodes owned_nodes(const unsigned int batch) const
    {
      const std::size_t first = numbering.batch_start[batch];
      return {first, first + std::size_t(patch.n_nodes() - n_scattered_nodes(batch)) * n_lanes,
              numbering.batch_start[batch + 1]};
    }

    /**
     * Sums the batches' contributions to some loads without a pass over the memory of its own.
     * local(batch, k, nodal) gives those to load k. finish(first, n, sums) gets each run of nodes
     * once no batch needs it any more, with sums[k][0] for the node `first`. The loads in `scratch`
     * follow each other, and hold the sums that several batches share.
     */
    template <unsigned int n_loads, typename Number, typename Local, typename Finish>
    void sum_batches(Number *scratch, const Local &local, const Finish &finish) const;

    /// All cells with global node indices as their vertices, on every rank.
    std::vector<MacroCell> gather_cells() const;

  private:
    /// The next batch meets its scattered nodes in an order that no processor foresees.
    template <typename Number>
    void prefetch_after(const unsigned int batch, const Number *vector) const
    {
      constexpr std::size_t cache_line = 64;
      const OwnedNodes next = owned_nodes(std::min(batch + 1, n_batches() - 1));
      for (std::size_t i = next.first_scattered; i < next.end; i += cache_line / sizeof(Number))
        __builtin_prefetch(vector + i, 0, 2);
    }

    /// The nodes of a patch that are not consecutive in a vector.
    unsigned int n_scattered_nodes(const unsigned int batch) const
    {
      return n_filled_lanes(batch) == n_lanes ? patch.n_surface_nodes : patch.n_nodes();
    }
  };

  template <unsigned int n_loads, typename Number, typename Local, typename Finish>
  void Level::sum_batches(Number *scratch, const Local &local, const Finish &finish) const
  {
    const std::size_t n_nodes = patch.n_nodes();
    const std::size_t n_owned = layout().n_owned;

    std::array<Number *, n_loads> shared{};
    for (unsigned int k = 0; k < n_loads; ++k)
      {
        shared[k] = scratch + std::size_t(k) * n_local();
        std::fill(shared[k] + n_owned, shared[k] + n_local(), Number(0));
      }

    Array<PackOf<Number>> nodal(n_loads * n_nodes);
    std::array<const Number *, n_loads> sums{};
    for (unsigned int batch = 0; batch < n_batches(); ++batch)
      {
        const unsigned int *indices = &numbering.indices[batch * n_nodes * n_lanes];
        const std::size_t n_scattered = std::size_t(n_scattered_nodes(batch)) * n_lanes;
        const OwnedNodes own = owned_nodes(batch);
        for (unsigned int k = 0; k < n_loads; ++k)
          {
            local(batch, k, &nodal[k * n_nodes]);
            const auto *values = reinterpret_cast<const Number *>(&nodal[k * n_nodes]);
            std::fill(shared[k] + own.first_scattered, shared[k] + own.end, Number(0));
            for (std::size_t i = 0; i < n_scattered; ++i)
              shared[k][indices[i]] += values[i];
            sums[k] = values + n_scattered;
          }
        finish(own.first, own.first_scattered - own.first, sums);
      }

    for (Number *load : shared)
      finish_load(load);
    const auto finish_shared = [&](const std::size_t first, const std::size_t last) {
      for (unsigned int k = 0; k < n_loads; ++k)
        sums[k] = shared[k] + first;
      finish(first, last - first, sums);
    };
    for (unsigned int batch = 0; batch < n_batches(); ++batch)
      finish_shared(owned_nodes(batch).first_scattered, owned_nodes(batch).end);
    finish_shared(n_owned, n_local());
  }
} // namespace mlcontrol::patches
