#pragma once

#include "discretization/pointwise/discrete_actuators.h"

#include <deque>

namespace mlcontrol
{
  /// The control of an iterate, which must outlive it.
  struct ChosenControl
  {
    const Iterate &argument;

    /// With the shift that meets the budget.
    ControlLaw law;
    Amplitudes amplitudes;
  };

  /// The control's share of Functionals, as sums of squares where that has norms.
  struct ControlSums
  {
    Pack cost{};
    Pack norm{};
    Pack distance{};
    Pack defect{};
    Pack change{};
  };

  /**
   * A Control on one level. Its law holds at the quadrature points for g p, and at each actuator
   * for the moment bₖ·p. Where the control takes part in a pass with other work, there are two
   * members: one for the kernel, and one that adds the actuators afterwards.
   */
  class DiscreteControl
  {
  public:
    using Signs = SparseLoads::Signs;

    explicit DiscreteControl(const SampledProblem &data);

    /// Once the blocks are sampled.
    void set_up(double region_volume, double expected_multiplier, ValueChecks &checks);

    /// The volume or the area in which it acts, or the number of actuators.
    double volume = 0;
    std::optional<DiscreteActuators> actuators;

    ChosenControl choose(const Iterate &argument, const ControlLaw &law) const;

    /// That of a solution on another level, with its own amplitudes and multiplier.
    ChosenControl as_given(const Optimum &solution) const;

    /// The law gets its shift.
    Amplitudes amplitudes(const Vector &moments, ControlLaw &law) const;

    /// The law's argument for each component: p itself, or g(y) p in the scratch space.
    static const PointValues *arguments(Points &points,
                                        const SampledBlock &block,
                                        const PointValues *y,
                                        const PointValues *p,
                                        std::vector<PointValues> &scratch);

    /// Sets Points::control for the laws of a control with a factor: of a pointwise one from y and
    /// p, and of any.
    static void set_values(Points &points,
                           const SampledBlock &block,
                           const PointValues *y,
                           const PointValues *p,
                           ControlLaw law);
    void set_values(Points &points,
                    const SampledBlock &block,
                    const PointValues *y,
                    const PointValues *p,
                    const ChosenControl &chosen) const;

    /// Adds the term -gain U(p) of the state equation, or its magnitude, unless the laws have it.
    static void add_load(const Points &points,
                         const SampledBlock &block,
                         const PointValues *p,
                         ControlLaw law,
                         Signs signs,
                         PointValues *load);
    void add_load(const ChosenControl &chosen, Signs signs, Vector &load) const;

    /// For a control and an earlier one. The points have the states and the adjoints of the first's
    /// argument, of its response, and of the earlier argument.
    void add_sums(Points &points,
                  const SampledBlock &block,
                  const ChosenControl &chosen,
                  const ChosenControl &earlier,
                  ControlSums &sums) const;
    void add_sums(const ChosenControl &chosen,
                  const Vector &response_moments,
                  const ChosenControl &earlier,
                  ControlSums &sums) const;

    /// See DiscreteSystem::control_step().
    ControlStep step(const IteratePair &arguments, const IteratePair &responses) const;

    /// A complaint if the control or an actuator vanishes at all quadrature points, or if the
    /// bounds miss the budget by more than this share; else empty.
    std::string find_idle() const;
    std::string find_shortfall(double share) const;

  private:
    /// Calls visit(dx, data, arguments) for each actuator as for a pack of points, with the weight
    /// 1 in one lane of one rank.
    template <std::size_t n, typename Visitor>
    void for_each_actuator(const std::array<Vector, n> &moments, const Visitor &visit) const;

    void measure_range();
    Budget reachable_budget() const;
    double shift_for(const Iterate &argument, ControlLaw law) const;

    const SampledProblem &data;
    const Control &control;

    /// The least and the most ∫ u within the bounds.
    std::array<double, 2> range{};

    /// Each search for a shift takes several passes, and an iterate is asked for several times.
    struct KnownShift
    {
      std::uint64_t fingerprint;
      double shift;
    };
    mutable std::deque<KnownShift> known_shifts;
    mutable double last_shift = 0;
  };
} // namespace mlcontrol
