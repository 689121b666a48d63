#pragma once

#include "fem/numbering.h"

namespace mlcontrol
{
  /**
   * One finite element space: a mesh of macro cells, each subdivided as the same patch. The kernels
   * take n_lanes macro cells at a time, a batch.
   *
   * Vectors hold the owned nodes and the ghosts, and their ghosts are always up to date. A
   * *function* has its hanging nodes interpolated. A *load* is zero at hanging and Dirichlet nodes.
   */
  class Level
  {
  public:
    /// `is_dirichlet` has a flag for each part of the boundary.
    Level(MacroMesh mesh,
          unsigned int depth,
          const std::vector<bool> &is_dirichlet,
          const Communicator &ranks);

    const Communicator ranks;
    const MacroMesh mesh;
    const Patch &patch;

    unsigned int dim() const { return patch.shape.dim; }
    const NodeExchange &layout() const { return *numbering.exchange; }
    unsigned int n_local() const { return layout().n_local(); }
    std::size_t n_nodes() const { return layout().n_global; }
    std::size_t n_unknowns() const { return n_free; }
    Vector zero_vector() const { return Vector(n_local()); }

    unsigned int n_batches() const { return (mesh.cells.size() + n_lanes - 1) / n_lanes; }
    unsigned int n_filled_lanes(const unsigned int batch) const
    {
      return std::min<std::size_t>(n_lanes, mesh.cells.size() - std::size_t(batch) * n_lanes);
    }

    /// The local index of a patch's node in one of mesh.cells.
    unsigned int index(const std::size_t cell, const unsigned int node) const
    {
      return numbering
        .indices[(cell / n_lanes * patch.n_nodes() + node) * n_lanes + cell % n_lanes];
    }

    Coordinates position(const std::size_t cell, const unsigned int node) const
    {
      return patch.shape.map(mesh.cells[cell].corners, patch.nodes[node]);
    }

    /// Calls visit(cell, node, part) for the nodes on the boundary, once for each face that has
    /// them.
    template <typename Visitor>
    void for_each_boundary_node(const Visitor &visit) const
    {
      for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
        for (unsigned int face = 0; face < face_nodes.size(); ++face)
          if (const int part = mesh.cells[cell].parts[face]; part != MacroCell::interior)
            for (const unsigned int node : face_nodes[face])
              visit(cell, node, part);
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

    /// Turns what the ranks have scattered into a load.
    template <typename Number>
    void finish_load(Number *vector) const;

    template <typename Number>
    void interpolate_hanging_nodes(Number *vector) const;

    /// Adds up all ranks' entries for each node, whatever its constraints.
    void sum_over_ranks(Vector &vector) const;

    /// Makes a function vanish on the Dirichlet boundary.
    void clear_dirichlet_nodes(Vector &function) const;

    const std::vector<unsigned int> &dirichlet_nodes() const { return dirichlet; }

    /// Each local node's value as a combination of unconstrained nodes, by their global indices.
    std::vector<std::vector<Weighted<GlobalIndex>>> free_combinations() const;

    /// The whole vector, and all cells with global node indices as their vertices, on every rank.
    std::vector<double> gather_all(const Vector &vector) const;
    std::vector<MacroCell> gather_cells() const;

    double dot(const Vector &a, const Vector &b) const;
    double max_norm(const Vector &a) const;

  private:
    /// The nodes of a patch that are not consecutive in a vector.
    unsigned int n_scattered_nodes(unsigned int batch) const;

    const Numbering numbering;
    std::vector<std::vector<unsigned int>> face_nodes;
    std::vector<unsigned int> dirichlet;
    std::size_t n_free = 0;
  };
} // namespace mlcontrol
