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

    /// Without the curves.
    Coordinates straight_position(const std::size_t cell, const unsigned int node) const
    {
      return patch.shape.map(mesh.cells[cell].corners, patch.nodes[node]);
    }

    /// How the curves move each of a macro cell's nodes; null if they do not. Cells stay straight
    /// between those.
    const Coordinates *displacements(const std::size_t cell) const
    {
      return curves.bend(mesh.cells[cell].key.root) ? &moves[first_move[cell]] : nullptr;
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
          if (const int part = mesh.cells[cell].parts[face]; part != MacroCell::interior)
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

    /**
     * Zeroes the entries that no earlier batch has touched. Called before each scatter_add(), it
     * clears a whole vector without a pass over the memory of its own.
     */
    template <typename Number>
    void clear_untouched(const unsigned int batch, Number *vector) const
    {
      if (batch == 0)
        std::fill(vector + layout().n_owned, vector + n_local(), Number(0));
      std::fill(vector + numbering.batch_start[batch], vector + numbering.batch_start[batch + 1],
                Number(0));
    }

    /// All cells with global node indices as their vertices, on every rank.
    std::vector<MacroCell> gather_cells() const;

  private:
    /// The nodes of a patch that are not consecutive in a vector.
    unsigned int n_scattered_nodes(unsigned int batch) const;
  };
} // namespace mlcontrol::patches
