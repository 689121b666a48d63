#pragma once

#include "discretization/engine.h"

#include <deque>

namespace mlcontrol
{
  /// Values at the points of a block, stored once if they are the same in all its packs.
  struct Samples
  {
    const Pack *values = nullptr;
    unsigned int stride = 0;

    const Pack &operator[](const unsigned int q) const { return values[std::size_t(q) * stride]; }
  };

  /// The problem's data at the points of a block.
  struct SampledBlock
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
    /// On the finest level. Throws InputError for data that is not finite or not admissible.
    SampledProblem(const Engine &engine, std::unique_ptr<const Integrator> integrator);

    const Problem &problem;
    const Space &space;
    const std::unique_ptr<const Integrator> integrator;

    using Kernel = std::function<void(Points &, const SampledBlock &)>;

    /// Integrator's passes, with the data at hand.
    std::vector<Vector> integrate(const Integrator::Functions &functions,
                                  const std::vector<Integrator::Start> &starts,
                                  const Kernel &kernel) const;
    std::unique_ptr<Matrix>
    assemble(const Integrator::Functions &functions, bool with_stiffness, Kernel kernel) const;

    /// The sum over all lanes and ranks.
    double total(const Pack &sums) const { return space.ranks.sum(sum_lanes(sums)); }

    /// Valid until the next call.
    LawValues laws(Points &points, const PointValues &state) const;

    /// The load of the source f.
    Vector source;
    /// In the order of Space::dirichlet_nodes().
    std::vector<double> dirichlet_values;

    double volume = 0;
    double control_volume = 0;

  private:
    SampledBlock sample(Points &points, const Evaluator &data, ValueChecks &checks);
    void check_laws(Points &points, ValueChecks &checks) const;
    void sample_dirichlet_values(const Engine &engine, ValueChecks &checks);

    /// Values within the relative tolerance of the first count as the same.
    Samples keep(const Pack *values, unsigned int n, double tolerance = 0);

    /// In the order of Problem::all_integrands().
    mutable std::vector<Evaluator> law_evaluators;
    std::vector<SampledBlock> blocks;
    std::deque<Array<Pack>> storage;
  };
} // namespace mlcontrol
