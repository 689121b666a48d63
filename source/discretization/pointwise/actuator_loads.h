#pragma once

#include "discretization/pointwise/integrator.h"

#include <map>

namespace mlcontrol
{
  /// The loads bₖ of the actuators' shapes on the finest level.
  class ActuatorLoads
  {
  public:
    ActuatorLoads(const Space &space, std::vector<SparseLoad> sums);

    /// With the magnitudes of all terms, nothing cancels.
    enum class Signs
    {
      kept,
      dropped
    };

    /// bₖ·p for all k, and Σ valuesₖ bₖ.
    std::vector<double> moments(const Vector &function, Signs signs = Signs::kept) const;
    Vector load(const std::vector<double> &values, Signs signs = Signs::kept) const;

    /// A matrix of the engine's, plus Σ slopesₖ bₖ bₖᵀ.
    std::unique_ptr<FormMatrix> add_to(std::unique_ptr<FormMatrix> matrix,
                                       std::vector<double> slopes) const;

    /// The loads, as `collect` tests them with a space of the ladder.
    const std::vector<SparseVector> &on_subspace(unsigned int index,
                                                 const FormMatrix::Collect &collect) const;

  private:
    const Space &space;

    /// This rank's share of each.
    std::vector<SparseVector> loads;
    mutable std::map<unsigned int, std::vector<SparseVector>> known_on_subspaces;
  };
} // namespace mlcontrol
