#pragma once

#include "discretization/engine.h"

#include <map>

namespace mlcontrol
{
  /// The loads bₖ of the actuators' shapes on the finest level. The control's values are uₖ =
  /// U(bₖ·p), and its load is Σ uₖ bₖ.
  class ActuatorLoads
  {
  public:
    ActuatorLoads(const Engine &engine, std::vector<SparseLoad> sums);

    /// bₖ·p for all k.
    std::vector<double> moments(const Vector &function) const;
    std::vector<double> values(const Vector &adjoint, const ControlLaw &law) const;
    Vector load(const std::vector<double> &values) const;

    /// These take the magnitudes of the shapes, so that nothing cancels.
    double largest_moment(const Vector &function) const;
    Vector absolute_load(const std::vector<double> &values) const;

    /// One whose shape vanishes at all quadrature points.
    std::optional<std::size_t> find_idle() const;

    /// C = -Σ U′(bₖ·p) bₖ bₖᵀ, besides a matrix of the engine's that is zero.
    std::unique_ptr<Matrix>
    slope(const Vector &adjoint, const ControlLaw &law, std::unique_ptr<Matrix> zero) const;

    /// The loads, tested with the basis of a subspace.
    const std::vector<SparseVector> &on_subspace(int index) const;

  private:
    template <typename Map>
    std::vector<double> moments(const Vector &function, const Map &map) const;
    template <typename Map>
    Vector load(const std::vector<double> &values, const Map &map) const;

    const Engine &engine;
    const Space &space;

    /// This rank's share of each.
    std::vector<SparseVector> loads;
    mutable std::map<int, std::vector<SparseVector>> known_on_subspaces;
  };
} // namespace mlcontrol
