#pragma once

#include "discretization/pointwise/actuator_loads.h"
#include "discretization/pointwise/sampled_block.h"

namespace mlcontrol
{
  /// The control's share of Functionals, as sums of squares where that has norms.
  struct ControlSums
  {
    Pack cost{};
    Pack norm{};
    Pack defect{};
    Pack change{};
  };

  /**
   * A Control on one level. Its law holds at the quadrature points for p, and at each actuator for
   * the moment bₖ·p. Where the control takes part in a pass with other work, there are two members:
   * one for the kernel, and one that adds the actuators afterwards.
   */
  class DiscreteControl
  {
  public:
    using Signs = ActuatorLoads::Signs;

    explicit DiscreteControl(const SampledProblem &data);
    void set_actuators(std::vector<SparseLoad> shapes);

    /// The volume or the area in which it acts, or the number of actuators.
    double volume = 0;

    /// Adds the control's term of the state equation, -gain U(p), or its magnitude.
    static void add_load(const Points &points,
                         const SampledBlock &block,
                         const PointValues *p,
                         ControlLaw law,
                         Signs signs,
                         PointValues *load);
    void add_load(const Vector &adjoint, const ControlLaw &law, Signs signs, Vector &load) const;

    /// For the adjoints of an iterate, of its response, and of an earlier solution.
    void add_sums(const Points &points,
                  const SampledBlock &block,
                  const std::array<const PointValues *, 3> &p,
                  ControlSums &sums) const;
    void add_sums(const std::array<const Vector *, 3> &adjoints, ControlSums &sums) const;

    /// C = -gain U′(p), or with a spread ControlLaw::slope_within().
    std::unique_ptr<FormMatrix>
    slope(const Vector &adjoint, const ControlLaw &law, const Vector *spread = nullptr) const;

    /// See DiscreteSystem::control_step().
    ControlStep step(const VectorPair &q, const VectorPair &p) const;

    /// The load of the control 1, and the size of what the law is applied to for an adjoint.
    Vector unit_load() const;
    double argument_size(const Vector &adjoint) const;

    /// U(bₖ·p) for each actuator.
    std::vector<double> actuator_values(const Vector &adjoint, const ControlLaw &law) const;

    /// A complaint if the control or an actuator vanishes at all quadrature points; else empty.
    std::string find_idle() const;

  private:
    /// Calls visit(dx, data, p) for each actuator as for a pack of points, with the weight 1 in one
    /// lane of one rank.
    template <std::size_t n, typename Visitor>
    void for_each_actuator(const std::array<const Vector *, n> &adjoints,
                           const Visitor &visit) const;

    const SampledProblem &data;
    const Control &control;
    std::optional<ActuatorLoads> actuators;
  };
} // namespace mlcontrol
