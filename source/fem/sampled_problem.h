#pragma once

#include "fem/batch.h"
#include "problem/problem.h"

#include <deque>

namespace mlcontrol
{
  /// A state and an adjoint; also the residuals of their equations, and corrections to them.
  struct Iterate
  {
    Vector state;
    Vector adjoint;
  };

  inline void add(Iterate &x, const double a, const Iterate &v)
  {
    add(x.state, a, v.state);
    add(x.adjoint, a, v.adjoint);
  }

  /// Values at the points of a block, stored once if they are the same at all.
  struct Samples
  {
    const Pack *values = nullptr;
    unsigned int stride = 0;

    const Pack &operator[](const unsigned int q) const { return values[std::size_t(q) * stride]; }
  };

  /// A block with the problem's data at its points.
  struct SampledBlock : Block
  {
    /// The quadrature weights: plain, times w, and within the control region.
    Samples dx;
    Samples observed_dx;
    Samples control_dx;
    Samples desired_state;
    Samples lower_bound;
    Samples upper_bound;
  };

  /// The reaction φ and the state cost l, each with two derivatives, at the points of a block.
  struct LawValues
  {
    std::array<const Pack *, 3> reaction;
    std::array<const Pack *, 3> cost;
  };

  class ValueChecks;

  /// A problem on one level: its data is evaluated once, checked, and kept for all passes.
  class SampledProblem
  {
  public:
    /// Throws InputError for data that is not finite or not admissible.
    SampledProblem(const Problem &problem, const Level &level);

    const Problem &problem;
    const Level &level;

    /// Those with anything to integrate, the cells first.
    const std::vector<SampledBlock> &blocks(const unsigned int batch) const
    {
      return batches[batch];
    }

    /// The load of the source f.
    const Vector &source() const { return source_load; }

    /// Valid until the next call.
    LawValues laws(BatchGeometry &geometry, const Block &block, const PointValues &state) const;

    void impose_dirichlet_values(Vector &state) const;

    /// The volume, and the volume or area of the region in which the control acts.
    double volume = 0;
    double control_volume = 0;

  private:
    SampledBlock
    sample(BatchGeometry &geometry, const Block &block, const Evaluator &data, ValueChecks &checks);
    void check_laws(BatchGeometry &geometry, const Block &block, ValueChecks &checks) const;
    void sample_dirichlet_values(ValueChecks &checks);

    /// Values within the relative tolerance of the first count as the same.
    Samples keep(const Pack *values, unsigned int n, double tolerance = 0);

    /// In the order of Problem::all_integrands().
    mutable std::vector<Evaluator> law_evaluators;
    std::vector<std::vector<SampledBlock>> batches;
    std::deque<Array<Pack>> storage;
    Vector source_load;
    std::vector<double> dirichlet_values;
  };
} // namespace mlcontrol
