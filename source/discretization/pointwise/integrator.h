#pragma once

#include "discretization/discretization.h"
#include "problem/evaluator.h"

/// How the pointwise laws meet an engine: it brings blocks of points, and a kernel works on each.
namespace mlcontrol
{
  /// Values at the points of a block, which is short enough for them to stay in the cache.
  using PointValues = std::array<Pack, Evaluator::most_packs>;

  /**
   * A block of quadrature points, all in cells or all in one part of the boundary. Lanes that are
   * left over repeat a real point, with the weight zero.
   */
  class Points
  {
  public:
    static constexpr int cells = MacroCell::interior;

    virtual ~Points() = default;

    /// A part of the boundary, or `cells`.
    int part = cells;
    /// The block's number, which is the same in all passes of one accuracy.
    std::size_t index = 0;
    unsigned int n_packs = 0;

    /// The kernel reads the values of the pass's functions, and sets an integrand for each load.
    std::vector<PointValues> values;
    std::vector<PointValues> integrands;

    /// JxW, which integrands must include.
    virtual PointValues weights() = 0;

    /// Runs an evaluator at the points, with the state if one is given.
    virtual void evaluate(Evaluator &evaluator, const Pack *state) = 0;

    /// For messages.
    virtual Coordinates position(unsigned int pack, unsigned int lane) = 0;
  };

  enum class Accuracy
  {
    /// The rule that defines the discrete problem.
    standard,
    /// For the errors against an exact solution.
    high
  };

  /// The passes over one level. They leave out the parts of the boundary that have no integrands.
  class Integrator
  {
  public:
    using Functions = std::vector<const Vector *>;
    using Kernel = std::function<void(Points &)>;

    /// A load starts from zero, or from A times the function with this number.
    using Start = std::optional<unsigned int>;

    virtual ~Integrator() = default;

    /// The loads Σ_q integrand(x_q) φ_i(x_q), one for each start.
    virtual std::vector<Vector> integrate(const Functions &functions,
                                          const std::vector<Start> &starts,
                                          const Kernel &kernel,
                                          Accuracy accuracy) const = 0;

    /// Σ_q integrand(x_q) φ_i(x_q) φ_j(x_q) if there is a kernel, and A if asked for.
    virtual std::unique_ptr<Matrix>
    assemble(const Functions &functions, Kernel kernel, bool with_stiffness) const = 0;
  };

  /// Some nodes in one cell, or on one of its faces in a part of the boundary.
  struct NodeGroup
  {
    int part = Points::cells;
    int material = 0;
    std::vector<unsigned int> indices;
    std::vector<Coordinates> positions;
    /// Moving so far towards the centre keeps a node near, and takes it off a singularity.
    Coordinates center{};
    double short_way = 0;
  };

  using NodeVisitor = std::function<void(const NodeGroup &)>;

  enum class Where
  {
    in_cells,
    on_boundary
  };
} // namespace mlcontrol
