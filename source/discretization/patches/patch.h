#pragma once

#include "base/pack.h"
#include "discretization/spaces/space.h"
#include "mesh/macro_mesh.h"

#include <cstdint>

namespace mlcontrol::patches
{
  /**
   * The reference cell, refined `depth` times. Every macro cell of a level is a copy of one patch,
   * so connectivity and sparsity are stored once, and each vector lane takes one macro cell.
   *
   * A symmetric matrix on a patch is stored as its row sums s, then its edges' entries a, and acts
   * as
   *
   *     (A x)_i = s_i x_i + Σ_j a_ij (x_j - x_i),
   *
   * which keeps constants in the kernel of a stiffness matrix exactly, in single precision too.
   *
   * On an affine macro cell with constant coefficients, all edges of one direction in the same
   * faces have the same entry, and so have all nodes. A *stencil* stores each such entry once.
   */
  class Patch
  {
  public:
    using Node = std::uint16_t;

    static const Patch &of(Shape shape, unsigned int depth);

    /// The greatest depth at which a batch of patches still fits the cache.
    static unsigned int most_depth(const CellShape &shape)
    {
      return (shape.dim == 2 ? 4 : 3) + (shape.is_simplex ? 1 : 0);
    }

    const CellShape &shape;
    const unsigned int depth;

    /// The macro cell's shape functions at each node. The nodes on its surface come first.
    std::vector<PerVertex<double>> nodes;
    unsigned int n_surface_nodes = 0;

    /// A cell's index, in base 2^dim, is its path from the macro cell.
    std::vector<PerVertex<Node>> cells;

    /// The vertices of the smallest entity of the macro cell that holds a node.
    VertexSet support(unsigned int node) const;

    unsigned int n_nodes() const { return nodes.size(); }
    unsigned int n_entries() const { return nodes.size() + columns.size(); }
    unsigned int edge_entry(unsigned int i, unsigned int j) const;

    /// Where a stencil has each entry. From depth 2 on, all patches have the same stencils.
    std::vector<Node> stencil_positions;
    unsigned int stencil_size = 0;
    /// One of the entries that each position stands for.
    std::vector<unsigned int> stencil_sources;

    /// False if the matrix is none, up to rounding.
    bool to_stencil(const Pack *matrix, Pack *stencil) const;
    void from_stencil(const Pack *stencil, Pack *matrix) const;

    /// y = A x
    template <typename Number>
    void multiply(const PackOf<Number> *matrix, const PackOf<Number> *x, PackOf<Number> *y) const;
    template <typename Number>
    void multiply_stencil(const PackOf<Number> *stencil,
                          const PackOf<Number> *x,
                          PackOf<Number> *y) const;

    /// The sum of the entries' magnitudes in each row.
    void absolute_row_sums(const Pack *matrix, Pack *sums) const;

    /// The Galerkin product PᵀAP, on the patch of one depth less.
    void coarsen(const Pack *matrix, Pack *coarse_matrix) const;

    /// Calls visit(i, j, A_ij) for the whole matrix in one lane.
    template <typename Visitor>
    void for_each_entry(const Pack *matrix, const unsigned int lane, const Visitor &visit) const
    {
      thread_local std::vector<double> diagonal;
      diagonal.assign(n_nodes(), 0);
      for (unsigned int i = 0; i < n_nodes(); ++i)
        {
          for (unsigned int e = row_start[i]; e < row_start[i + 1]; ++e)
            {
              const double entry = matrix[n_nodes() + e][lane];
              visit(i, columns[e], entry);
              visit(columns[e], i, entry);
              diagonal[i] -= entry;
              diagonal[columns[e]] -= entry;
            }
          visit(i, i, diagonal[i] + matrix[i][lane]);
        }
    }

    /// This patch's node at each of those of the patch of one depth less.
    std::vector<Node> coarser_nodes;

    /// Each other node with two that it lies midway between, after those.
    std::vector<std::array<Node, 3>> midpoints;

    /// A cell of this patch, and its shape functions at each vertex of one of its descendants.
    struct Ancestor
    {
      unsigned int cell;
      PerVertex<PerVertex<double>> weights;
    };

    /// For the macro cell `key`, which has this patch, and a cell at least as fine as its cells.
    Ancestor ancestor(const CellKey &key, const CellKey &descendant) const;

    /// The key of one of the cells, in the macro cell `key`.
    CellKey cell_key(CellKey key, unsigned int cell) const;

    /// Each node of a finer patch on the macro cell `finer_key`, as a combination of this patch's.
    using Interpolation = std::vector<std::vector<Weighted<Node>>>;
    Interpolation
    interpolation(const CellKey &key, const Patch &finer, const CellKey &finer_key) const;

  private:
    Patch(Shape shape, unsigned int depth);
    void subdivide();
    void find_edges();
    void find_stencil();
    void tabulate_rows();
    template <unsigned int n_directions, typename Values>
    void multiply_inner_rows(const Values *stencil, const Values *x, Values *y) const;
    void tabulate_coarsening();
    void find_midpoints();

    /// The upper triangle, by rows.
    std::vector<unsigned int> row_start;
    std::vector<Node> columns;

    /// A stencil's whole rows. On the surface: each entry's position, and its column.
    std::vector<unsigned int> surface_start = {0};
    std::vector<std::array<Node, 2>> surface_terms;
    /// Inside, all nodes have one entry for each direction, and a neighbour on either side.
    std::vector<Node> direction_positions;
    std::vector<std::array<Node, 2>> opposite_neighbors;

    /// For each entry of the coarser patch, the entries of this one that make it up.
    std::vector<std::vector<Weighted<unsigned int>>> coarsening;
  };
} // namespace mlcontrol::patches
