#pragma once

#include "fem/level.h"
#include "fem/rule.h"

namespace mlcontrol
{
  /// A rule on the cells of a batch, or on those of its faces that are in one part of the boundary.
  struct Block
  {
    static constexpr int cells = MacroCell::interior;

    const Rule *rule;
    /// A part of the boundary, or `cells`.
    int part;
    unsigned int face;
    /// A bit for each lane that takes part.
    unsigned int lanes;

    bool has(const unsigned int lane) const { return (lanes >> lane & 1U) != 0; }

    /// Zeroes the lanes that do not take part.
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

    std::vector<Block> blocks(Accuracy accuracy = Accuracy::standard) const;

    /// Relative to each macro cell's first corner, which keeps differences accurate far from the
    /// origin.
    NodalCoordinates coordinates();

    /// JxW, zero in the lanes that do not take part.
    PointValues weights(const Block &block);

    /// Runs an evaluator at the points of a block, with the state if one is given.
    void evaluate(const Block &block, Evaluator &evaluator, const Pack *state = nullptr);

    /// For messages.
    Coordinates point(const Block &block, unsigned int q, unsigned int lane);

    const MacroCell &cell(unsigned int lane) const;

  private:
    const Level &level;
    unsigned int batch = 0;
    bool has_coordinates = false;
    std::array<Array<Pack>, 3> offsets;
    std::array<Pack, 3> origin{};
  };

  /// A finite element function or a load on one batch: what FEEvaluation is to a cell.
  class BatchField
  {
  public:
    explicit BatchField(const Level &level)
      : level(level)
      , values(level.patch.n_nodes())
    {
    }

    Pack *nodal() { return values.data(); }

    void read(const unsigned int batch, const Vector &function)
    {
      level.gather(batch, function.data(), nodal());
    }

    /// The values at a block's points, until the next call.
    const PointValues &at(const Block &block)
    {
      block.rule->interpolate(nodal(), at_points.data());
      return at_points;
    }

    void clear() { std::fill(values.begin(), values.end(), Pack{}); }

    /// Adds Σ_q integrand(q) φ_i(x_q) to each node. The integrand includes the quadrature weight.
    template <typename Integrand>
    void integrate(const Block &block, const Integrand &integrand)
    {
      for (unsigned int q = 0, n = block.rule->n_points(); q < n; ++q)
        at_points[q] = integrand(q);
      block.rule->integrate(at_points.data(), nodal());
    }

    void add_to(const unsigned int batch, Vector &load)
    {
      level.scatter_add(batch, nodal(), load.data());
    }

  private:
    const Level &level;
    Array<Pack> values;
    PointValues at_points{};
  };
} // namespace mlcontrol
