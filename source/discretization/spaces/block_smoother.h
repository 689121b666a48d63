#pragma once

#include "discretization/spaces/blocks.h"

#include <functional>
#include <optional>

namespace mlcontrol
{
  /**
   * Gauss-Seidel on overlapping blocks, each of which is solved exactly for all components, and in
   * Newton's systems for the state and the adjoint together. It needs no definite diagonal, and
   * smooths what no single node can change: the motions that keep a fluid's or a rubber's volume.
   */
  class BlockSmoother
  {
  public:
    /// The operator is K, or [K C; -W Kᵀ], for m = 1 or 2. Its m² parts are asked for by rows and
    /// one at a time, to save memory. They have one pattern. Collective.
    BlockSmoother(const Space &space,
                  const CellLayout &cells,
                  unsigned int m,
                  const std::function<SparseRows(unsigned int)> &part);

    /// Adds the approximate solution for the loads to the functions. Those are owned entries.
    void add_solution(const std::vector<double *> &functions,
                      const std::vector<const double *> &loads) const;

  private:
    /// Without its zeros, and over its largest entry: single precision has room for that, whatever
    /// the problem's units.
    struct Part
    {
      Part(const SparseRows &rows, const NodeExchange &layout);

      double times(unsigned int row, const double *x) const;

      double size;
      Array<std::size_t> starts = {0};
      Array<unsigned int> columns;
      Array<float> entries;
    };

    void add_block(const Block &block, std::vector<int> &positions);
    void relax(std::size_t first, std::size_t end, const Vector &load, Vector &x) const;

    /// A vector has each of the m unknowns in one run, and in its unit.
    const unsigned int m;
    std::array<double, 2> units{1, 1};

    /// With all the nodes that this rank's blocks are coupled to.
    std::optional<NodeExchange> layout;

    /// The operator in those units is the parts times their factors.
    std::vector<Part> parts;
    std::array<double, 4> factors{};

    /// The blocks' nodes, and their inverses by columns.
    Array<std::size_t> block_starts = {0};
    Array<unsigned int> nodes;
    Array<std::size_t> inverse_starts = {0};
    Array<float> inverses;

    /// Two ranks that smoothed the same nodes at once would overshoot. So they take turns, by their
    /// colours, on the blocks after these.
    std::size_t n_inside = 0;
    unsigned int color = 0;
    unsigned int n_colors = 0;
  };
} // namespace mlcontrol
