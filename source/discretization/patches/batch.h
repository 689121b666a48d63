#pragma once

#include "discretization/patches/level.h"
#include "discretization/patches/loose_rule.h"

namespace mlcontrol::patches
{
  /// A rule on the cells of a batch, or on those of its faces that are in one part of the boundary.
  struct Block
  {
    const Rule *rule;
    /// A part of the boundary, or Points::cells.
    int part;
    unsigned int face;
    /// A bit for each lane that takes part.
    unsigned int lanes;
    static constexpr unsigned int all_lanes = (1U << n_lanes) - 1;

    /// The cells and their lanes that the data cuts, which loose points cover instead.
    std::vector<std::array<unsigned int, 2>> cut_cells = {};

    /// Set in place of the rule in a block of such points.
    std::shared_ptr<const LooseRule> loose = nullptr;

    /// Calls work(rule) with the rule of either kind.
    template <typename Work>
    void with_rule(const Work &work) const
    {
      loose ? work(*loose) : work(*rule);
    }

    bool has(const unsigned int lane) const { return (lanes >> lane & 1U) != 0; }

    /// Zeroes the lanes that do not take part, and the cut cells.
    void mask(Pack *values) const;

    /// Copies a lane that takes part to those that do not, so that laws see only real arguments.
    void fill_idle_lanes(Pack *values) const;
  };

  /// The geometry of one batch of a level: what FEValues is to a cell.
  class BatchGeometry
  {
  public:
    explicit BatchGeometry(const Level &level);

    void reinit(unsigned int batch);

    std::vector<Block> cell_blocks(Accuracy accuracy) const;

    /// Those, and then the blocks of the parts of the boundary that have integrands.
    std::vector<Block> blocks(const Problem &problem, Accuracy accuracy) const;

    /// Relative to each macro cell's first corner, which keeps differences accurate far from the
    /// origin.
    NodalCoordinates coordinates();

    /// Whether all its macro cells are straight simplices or parallelepipeds.
    bool is_affine();

    /// One of those for any patch, without the curves.
    void straight_offsets(const Patch &patch, unsigned int d, Pack *nodal) const;

    /// JxW, zero in the lanes that do not take part.
    PointValues weights(const Block &block);

    /// Runs an evaluator at the points of a block, with the state if one is given.
    void evaluate(const Block &block, Evaluator &evaluator, const Pack *state = nullptr);

    /// For messages.
    Coordinates point(const Block &block, unsigned int q, unsigned int lane);

    /// A position in the level's macro cells. The last cell also fills the spare lanes.
    std::size_t cell_index(unsigned int lane) const;
    int material(const unsigned int lane) const
    {
      return level.mesh.cells.materials[cell_index(lane)];
    }

    const Level &level;

  private:
    const Coordinates &corner(const unsigned int lane, const unsigned int v) const
    {
      return level.mesh.cells.corner(cell_index(lane), v);
    }

    void evaluate_loose(const LooseRule &rule, Evaluator &evaluator, const Pack *state) const;

    unsigned int batch = 0;
    std::optional<bool> affine;
    bool has_coordinates = false;
    std::array<Array<Pack>, 3> offsets;
    std::array<Pack, 3> origin{};
  };

  /// The blocks of a batch, as the pointwise laws see them.
  class BatchPoints : public Points
  {
  public:
    /// The functions must outlive it.
    BatchPoints(const Level &level, Integrator::Functions functions, unsigned int n_integrands);

    /// Gathers the functions.
    void move_to(unsigned int batch);

    /// Interpolates them. The block must live until the next call.
    void move_to(const Block &block, std::size_t index);

    const Pack *nodal(const unsigned int function) const { return nodal_values[function].data(); }

    PointValues weights() override { return geometry.weights(*block); }
    void run(Evaluator &evaluator, const PointValues *state) override
    {
      geometry.evaluate(*block, evaluator, state != nullptr ? state->data() : nullptr);
    }
    std::vector<Cut> cuts() const override
    {
      return block->loose ? block->loose->cuts() : std::vector<Cut>();
    }
    Coordinates position(const unsigned int pack, const unsigned int lane) override
    {
      return geometry.point(*block, pack, block->has(lane) ? lane : __builtin_ctz(block->lanes));
    }

    BatchGeometry geometry;

  private:
    const Level &level;
    Integrator::Functions functions;
    std::vector<Array<Pack>> nodal_values;
    const Block *block = nullptr;
  };
} // namespace mlcontrol::patches
