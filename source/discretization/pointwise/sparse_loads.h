#pragma once

#include "discretization/pointwise/integrator.h"

#include <map>

namespace mlcontrol
{
  /// A list of loads bₖ on the finest level, such as those of the actuators.
  class SparseLoads
  {
  public:
    SparseLoads(const Space &space, std::vector<SparseLoad> sums);

    /// A single one, which is finished.
    SparseLoads(const Space &space, const Vector &load);

    std::size_t size() const { return loads.size(); }

    /// With the magnitudes of all terms, nothing cancels.
    enum class Signs
    {
      kept,
      dropped
    };

    /// bₖ·p for all k, Σ valuesₖ bₖ, and one bₖ.
    Vector moments(const Vector &function, Signs signs = Signs::kept) const;
    Vector load(const Vector &values, Signs signs = Signs::kept) const;
    Vector operator[](std::size_t k) const;

    /// The loads, as `collect` tests them with a space of the ladder.
    const std::vector<SparseVector> &
    on_subspace(unsigned int index, const std::function<Vector(const Vector &)> &collect) const;

  private:
    const Space &space;

    /// This rank's share of each.
    std::vector<SparseVector> loads;
    mutable std::map<unsigned int, std::vector<SparseVector>> known_on_subspaces;
  };
} // namespace mlcontrol
